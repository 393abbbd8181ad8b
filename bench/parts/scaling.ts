import { oneShot } from '../batch';
import { generated, type Input } from '../inputs';
import { type Contender, interleave } from '../measure';
import { type Part, type Row, versus } from '../report';
import { withStack } from '../stack';

export const scaling: Part = {
  title: 'larger generated files against a generated 1×',
  async run({ rounds, scale }) {
    const base = await generated();
    const larger = { locations: await generated({ locations: scale }), days: await generated({ days: scale }) };

    async function compare(work: string, on: (input: Input) => Contender, warmUp: boolean): Promise<Row[]> {
      const contenders = { base: on(base), locations: on(larger.locations), days: on(larger.days) };
      const times = await interleave(contenders, { rounds, warmUp });
      return (['locations', 'days'] as const).map((grown) => ({
        work,
        input: larger[grown].name,
        against: base.name,
        ...versus(times[grown], times.base, ['at most', (11 * scale) / 10]),
      }));
    }

    const analyzed = await compare('analyze', oneShot, true);
    const replayed = await withStack(async (stack) => {
      await stack.warmUp();
      return compare('replay', (input) => stack.replay(input), false);
    });
    return [...analyzed, ...replayed];
  },
};
