/** Numbers and times as the page shows them. */

/** `m:ss`, or `h:mm:ss` from an hour on. */
export function clockText(timeS: number, tenths = false): string {
  const total = Math.max(0, Math.round(timeS * 10));
  const [hours, minutes, seconds] = [total / 36_000, (total / 600) % 60, (total / 10) % 60].map(Math.floor);
  const pad = (value: number): string => String(value).padStart(2, '0');
  const lead = hours > 0 ? `${hours}:${pad(minutes)}` : minutes;
  return `${lead}:${pad(seconds)}${tenths ? `.${total % 10}` : ''}`;
}

export function numberText(value: number | null | undefined, digits = 0, unit = ''): string {
  if (value === null || value === undefined) return '–';
  const text = value.toLocaleString('en', {
    minimumFractionDigits: digits,
    maximumFractionDigits: digits,
    signDisplay: 'negative',
  });
  return unit ? `${text} ${unit}` : text;
}
