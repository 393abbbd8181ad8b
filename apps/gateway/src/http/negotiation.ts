/** Of the offers that an Accept or Accept-Encoding header names outright, the one it likes most; ties go to the first. */
export function preferred<Offer extends string>(
  header: string | undefined,
  offers: readonly Offer[],
): Offer | undefined {
  if (header === undefined) return undefined;
  const weights = new Map(
    header.split(',').map((item) => {
      const [name] = item.split(';');
      return [name!.trim().toLowerCase(), Number(/;\s*q=([\d.]+)/i.exec(item)?.[1] ?? 1)];
    }),
  );
  const most = Math.max(...offers.map((offer) => weights.get(offer) ?? 0));
  return most > 0 ? offers.find((offer) => weights.get(offer) === most) : undefined;
}
