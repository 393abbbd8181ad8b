import { Collector } from '../collector';
import { ITALY_UNREAD, regionReader } from './italy';
import type { BuiltInLayout } from './layout';

const CENTRE = ['denominazione_struttura', 'presidio_ospedaliero'];

export const italyCentres: BuiltInLayout = {
  title: "Italy's list of vaccination centres",
  needs: (header) => ({ area: header.has('area'), denominazione_struttura: header.has(...CENTRE) }),
  dataset: () => 'italy-vaccines',
  unread: ITALY_UNREAD,
  open(table) {
    table.header.find(...CENTRE);
    const collector = new Collector(table, []);
    const readRegion = regionReader(table, collector);
    return {
      read() {
        const region = readRegion();
        collector.describe(region, 0, 'centres', (region.attributes.get('centres')?.value ?? 0) + 1);
      },
      finish: () => collector.figures(),
    };
  },
};
