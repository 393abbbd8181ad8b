import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { describeUnlessMissing, missingPrograms } from '../../test/kafka/support/suites';
import { runProgram } from '../../test/support/cli';

describeUnlessMissing('the alert rules', missingPrograms('promtool'), () => {
  it("pass their tests in Prometheus's own engine", async () => {
    const tests = fileURLToPath(new URL('../prometheus/alerts.test.yml', import.meta.url));
    expect(await runProgram('promtool', ['test', 'rules', tests])).toMatchObject({ code: 0 });
  });
});
