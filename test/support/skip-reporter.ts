/** Ends a run with the list of what it left out. In CI, a skipped test fails the run. */
import type { Reporter, TestCase, TestModule, Vitest } from 'vitest/node';

export default class SkipReporter implements Reporter {
  private vitest!: Vitest;

  onInit(vitest: Vitest) {
    this.vitest = vitest;
  }

  onTestRunEnd(modules: readonly TestModule[]) {
    const { logger, projects, config } = this.vitest;
    if (!projects.some(({ name }) => name === 'deploy')) {
      logger.log(
        'Left to `npm run test:deploy`: the container tests (they need Docker), and the package, operations, SUMO and long tests.',
      );
    }
    // A name filter skips tests on purpose.
    if (config.testNamePattern) return;
    const skipped = modules.flatMap((module) => [...module.children.allTests('skipped')]);
    for (const test of skipped) logger.log(`Skipped: ${test.fullName}${reasonOf(test)}`);
    if (skipped.length > 0 && process.env.CI) {
      logger.error('In CI a skipped test is a failure.');
      process.exitCode = 1;
    }
  }
}

function reasonOf(test: TestCase) {
  const result = test.result();
  return result.state === 'skipped' && result.note ? ` (${result.note})` : '';
}
