/** Ends a test run with the line `N passed, N failed`. A file or hook that fails, and a stray error, count as failures. */
export default class TallyReporter {
  onTestRunEnd(modules, strayErrors) {
    const tally = { passed: 0, failed: strayErrors.length, skipped: 0, pending: 0 };
    for (const module of modules) {
      const failedBefore = tally.failed;
      for (const test of module.children.allTests()) tally[test.result().state]++;
      if (module.state() === "failed" && tally.failed === failedBefore) tally.failed++;
    }
    if (tally.skipped) console.log(`${tally.skipped} skipped`);
    console.log(`${tally.passed} passed, ${tally.failed} failed`);
  }
}
