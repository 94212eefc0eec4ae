/** Reads one site's turning counts from a file. docs/counts.md lists the layouts. */
import { InputError } from '../../runtime/errors.js';
import { refuseOsm } from '../../scenario/files/osm.js';
import { keyOf, parseTables } from '../../scenario/files/table.js';
import { readBytes } from '../../scenario/files/text.js';
import { DAY_S, parseMoment, type DateOrder } from '../../scenario/files/times.js';
import { listed, quoted } from '../../scenario/files/wording.js';
import { MAX_COUNT_BYTES } from '../../scenario/limits.js';
import { sum } from '../../scenario/poisson.js';
import { placed } from '../../scenario/validate.js';
import { COMPASS } from '../../scenario/words.js';
import { Notes, type Findings } from '../notes.js';
import { findBlocks, type Block } from './blocks.js';
import { readPeople, type PeopleCount } from './people.js';
import { choosePeriods, withPeriods } from './periods.js';
import { readingsOf, type Reading, type ReadingOptions } from './readings.js';
import { chooseSite } from './sites.js';
import { readSurvey, type Survey } from './synchro.js';
import { tally, type Bin, type Tally } from './tally.js';
import { holdsRates, timelineOf, type TimedRow, type Timeline } from './timeline.js';
import { unusedColumns } from './unused.js';

export interface ReadOptions extends ReadingOptions {
  readonly site?: string;
  readonly period?: readonly string[];
  readonly dateOrder?: DateOrder;
  readonly encoding?: string;
  /** Of rows that overlap in time, one that starts or ends here is kept. */
  readonly from?: string;
  readonly to?: string;
}

export interface Count extends Tally, Omit<Timeline, 'rows'>, Findings {
  readonly siteId: string;
  readonly siteName?: string;
  /** Which of the file's separate counts this is. Empty where it holds one. */
  readonly period: string;
  /** How the file is saved and laid out. */
  readonly form: string;
  /** The headings of numbers that were not counted. */
  readonly unusedColumns: string;
  readonly people: PeopleCount;
  /** The road, where the file describes it. */
  readonly survey?: Survey;
}

const totalOf = ({ totals }: Tally): number => sum([...totals.values()]);

/** Rows that overlap count the same vehicles. Keeps the busiest, or the one asked for, and those clear of it. */
function withoutOverlaps(rows: readonly TimedRow[], bins: readonly Bin[], options: ReadOptions): TimedRow[] {
  const ends = new Map(rows.map(({ startS, durationS }) => [startS, startS + durationS]));
  const endOf = ({ startS }: Bin): number => ends.get(startS) as number;
  const asked = parseMoment((options.from ?? options.to ?? '').replace(/^\d\d?$/, '$&:00'))?.timeS;
  const fitting = bins.filter((bin) => (options.from ? bin.startS : endOf(bin)) % DAY_S === asked);
  const anchor = (fitting.length > 0 ? fitting : bins).reduce((a, b) => (b.total > a.total ? b : a));
  const kept = new Set([anchor.startS]);
  let [first, last] = [anchor, anchor];
  for (const bin of bins) if (bin.startS >= endOf(last)) kept.add((last = bin).startS);
  for (const bin of bins.toReversed()) if (endOf(bin) <= first.startS) kept.add((first = bin).startS);
  return rows.filter(({ startS }) => kept.has(startS));
}

/** Whether anything says that a count with no times is of one hour. */
function isOfOneHour(block: Block, period: string): boolean {
  const labels = keyOf([period, block.period].join(' ')) + block.headings.map(keyOf).join(' ');
  return block.fields.record !== undefined || holdsRates(block) || /peak|hourly/.test(labels);
}

export async function readCount(path: string, options: ReadOptions = {}): Promise<Count> {
  refuseOsm(path);
  const bytes = readBytes(path, MAX_COUNT_BYTES);
  try {
    const file = await parseTables(bytes, options.encoding);
    const notes = new Notes();
    if (file.encodingGuessed)
      notes.add('The file is not UTF-8. If names look wrong, give its code page with --encoding.');
    const blocks = findBlocks(file.tables, notes);
    const site = chooseSite(blocks, options.site);
    const timeline = timelineOf(site.blocks, blocks, options.dateOrder, notes);
    const { rows: timed, ...timing } = timeline;
    let rows = withPeriods(timed, timing.hasTimes);

    // A trial reading decides what to keep. Only the last reading leaves notes.
    const trial = (readings: Iterable<Reading>): Tally => tally(readings, new Notes());
    const hasPeriods =
      rows.some(({ period }) => period) ||
      site.blocks.some(({ columns }) => columns.some(({ period }) => period));
    if (options.period && !hasPeriods) throw new InputError('holds one count; leave out --period');
    const periods = hasPeriods
      ? choosePeriods(
          readingsOf(rows, options, new Notes()),
          options.period ?? [],
          (own) => totalOf(trial(own)),
          notes,
        )
      : [''];
    const chosen = function* (heard: Notes): Generator<Reading> {
      for (const reading of readingsOf(rows, options, heard))
        if (periods.includes(reading.period)) yield reading;
    };
    const overlapping = timing.isRolling ? trial(chosen(new Notes())).bins : [];
    if (overlapping.length > 0) {
      rows = withoutOverlaps(rows, overlapping, options);
      notes.add(
        'Its rows overlap in time, so they were not added up. Kept the busiest, or the one that --from names, and those clear of it.',
      );
    }

    const counted = tally(chosen(notes), notes);
    if (counted.totals.size === 0) {
      const others = counted.classes.size > 0 ? `, only of ${listed(counted.classes.keys())}` : '';
      throw new InputError(`has no counts of motor vehicles${others}`);
    }
    const period = periods.join(' + ');
    if (
      !timing.hasTimes &&
      options.volumes !== 'hourly' &&
      !site.blocks.every((block) => isOfOneHour(block, period))
    )
      notes.warn(
        'The file gives no times, so its volumes were taken as one hour. If they are, --volumes hourly says so.',
      );
    const unsure = [...counted.approaches].find(([, { sense }]) => !sense);
    if (unsure && !options.directions) {
      notes.warn(
        `Took ${quoted(unsure[1].written)} as the direction of travel, so from the ${COMPASS[unsure[0]]} arm. ` +
          'The file does not say; add --directions travel or --directions arm.',
      );
    }
    const inPeriod = rows.filter((row) => !row.period || periods.includes(row.period));
    const { people, columns } = readPeople(inPeriod, options, notes);
    const unused = unusedColumns(rows, columns, notes);
    const isSynchro =
      site.blocks.some(({ fields }) => fields.record !== undefined) && options.directions !== 'arm';
    const survey = isSynchro ? readSurvey(file.tables, site.id, notes) : undefined;
    const layouts = listed(site.blocks.map(({ description }) => description));
    return {
      ...counted,
      ...timing,
      ...notes.findings(totalOf(counted)),
      siteId: site.id,
      siteName: site.name,
      period,
      form: `${file.form}; ${layouts}${site.blocks.length > 1 ? `, in ${site.blocks.length} blocks` : ''}`,
      unusedColumns: unused,
      people,
      survey,
    };
  } catch (error) {
    throw placed(path, error);
  }
}
