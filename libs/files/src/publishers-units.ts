// Units that a publisher states only in its documentation, for files that are known by their labels.
import { type FigureMeaning, labelOf, type Metric } from '@epistream/model';

const ERVISS_RATES = ['ILIconsultationrate', 'ARIconsultationrate'];

/** Four countries of ECDC's ERVISS do not know the population that their doctors serve, and divide by consultations. */
const ERVISS_UNITS = {
  unit: 'per 100,000',
  unitsByPlace: {
    Cyprus: 'per 100 consultations',
    Finland: 'per 100,000 consultations',
    Luxembourg: 'per 100 consultations',
    Malta: 'per 100 consultations',
  },
};

/** What is known of the units of the metric that has these strata. */
export function publishersUnitsOf(strata: readonly Metric[]): Pick<FigureMeaning, 'unit' | 'unitsByPlace'> {
  const isErviss = strata.length > 0 && strata.every((one) => ERVISS_RATES.includes(labelOf(one, 'indicator') ?? ''));
  return isErviss ? ERVISS_UNITS : {};
}
