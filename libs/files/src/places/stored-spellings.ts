// Finds the file's locations that the dataset holds under another spelling.
import { groupBy, listSome, type LocationFacts, parentIdOf, pathOf, noteOf } from '@epistream/model';
import { areToldApart, codeKey, territoryCode } from '@epistream/places';
import { quote } from '../wording';
import { aliased, parseAliases } from './aliases';
import { factsOf, type PlaceContext } from './context';
import { type KeyOf, keysFor, renamed, type Spellings, withAliases } from './spellings';

/** A new part of a stored country takes the dataset's spelling of the country, which would else make two areas. */
function respellCountries(fresh: Iterable<Spellings>, all: readonly Spellings[], { stored }: PlaceContext): void {
  const countries = new Set([...stored.values()].filter(({ unlisted }) => !unlisted).map(({ country }) => country));
  const byCode = new Map([...countries].map((country) => [territoryCode(country), country]));
  byCode.delete(undefined);
  const ids = new Set([...stored.keys(), ...all.map(({ location }) => location.id)]);
  for (const spellings of fresh) {
    const { location } = spellings;
    const [head, ...rest] = pathOf(location);
    const country = countries.has(location.country) ? undefined : byCode.get(territoryCode(location.country));
    if (country === undefined || head !== location.country || rest.length === 0) continue;
    const id = [country, ...rest].join('/');
    if (ids.has(id)) continue;
    ids.add(id);
    spellings.location = renamed(location, { id, country, province: location.province?.replace(head, () => country) });
  }
}

/** The first release read `NA` in a lower place column as a blank, so its id for the row is the parent's. */
const withoutNa: KeyOf = (location) =>
  pathOf(location).length > 1 && location.id.endsWith('/NA') ? parentIdOf(location) : location.id;

/**
 * Gives each location that the dataset holds under another spelling the stored id, or with `--replace` the stored id as
 * an alias. A key counts only if it is one location's in the file and one's in the dataset.
 */
export function matchStored(all: readonly Spellings[], context: PlaceContext): void {
  const { stored, replace, warnings } = context;
  if (stored.size === 0) return;
  const claimed = new Set(
    all.flatMap(({ location }) => (stored.has(location.id) ? [location.id, ...(location.aliases ?? [])] : [])),
  );
  const fresh = new Set(all.filter(({ location }) => !stored.has(location.id)));
  const matches: string[] = [];
  const match = (spellings: Spellings, known: LocationFacts): void => {
    const { location } = spellings;
    spellings.location = replace
      ? withAliases(location, [known.id, ...(known.aliases ?? [])])
      : renamed(location, known);
    matches.push(`${quote(location.id)} ${replace ? 'replaces' : 'is'} ${quote(known.id)}`);
    claimed.add(known.id);
    fresh.delete(spellings);
  };
  const held = [...stored.values()].map(factsOf);
  const byAlias = new Map(held.flatMap((known) => (known.aliases ?? []).map((alias) => [alias, known] as const)));
  const aliases = parseAliases(context.options.alias);
  for (const spellings of fresh) {
    const { id, aliases: others = [] } = spellings.location;
    const known = others.flatMap((other) => stored.get(other) ?? []).map(factsOf)[0] ?? byAlias.get(id);
    if (known && aliased(known, aliases) === id) {
      claimed.add(known.id);
      fresh.delete(spellings);
    } else if (known && !claimed.has(known.id)) match(spellings, known);
  }
  for (const keyOf of [withoutNa, ...keysFor(context, true)]) {
    if (fresh.size === 0 || claimed.size === stored.size) break;
    const inFile = groupBy(all, ({ location }) => keyOf(location));
    const inDataset = groupBy(held, keyOf);
    for (const spellings of fresh) {
      const key = keyOf(spellings.location);
      const [known, ...others] = key === undefined ? [] : (inDataset.get(key) ?? []);
      if (!known || others.length > 0 || claimed.has(known.id) || inFile.get(key)!.length > 1) continue;
      if (keyOf !== codeKey || !areToldApart(spellings.location, known)) match(spellings, known);
    }
  }
  if (!replace && fresh.size > 0) respellCountries(fresh, all, context);
  if (matches.length > 0)
    warnings.add(
      noteOf(
        'stored-spellings-used',
        { count: matches.length },
        `the dataset spells some places otherwise: ${listSome(matches)}`,
      ),
    );
}
