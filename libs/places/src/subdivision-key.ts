import { nameKey } from '@epistream/model';

/** Words for the kind of a subdivision, and the articles around them, which publishers add or leave out at will. */
const GENERIC_WORDS = new Set(
  `state estado etat stato land bundesland freistaat province provincia provinz provincie region regione regiao
   canton kanton cantone department departement departamento prefecture governorate oblast voivodeship county
   community comunidad comunitat autonomous autonoma autonome foral principado pa de del di do da du des la le el y e et`.split(
    /\s+/,
  ),
);

/** The key under which spellings of a subdivision's name meet: `Comunidad de Madrid` has the key of `Madrid`. */
export function subdivisionKey(name: string): string {
  return nameKey(name.replace(/\b([dl])['’]/gi, '$1 '))
    .split(' ')
    .filter((word) => !GENERIC_WORDS.has(word))
    .join(' ');
}
