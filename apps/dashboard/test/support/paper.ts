/** The pixels that each paper leaves between the document's margins. */
const PRINTED_WIDTHS = { A4: 688, Letter: 710 };
const PIXELS_A_POINT = 4 / 3;

/**
 * What would be wrong with the document on each paper: a cell or a label beyond the margin or cut by its own box,
 * anything folded away or left to scroll, and text under 7 points once its chart is scaled to the page.
 */
export async function printingFaults(page) {
  const faults = [];
  await page.emulateMedia({ media: 'print' });
  for (const [paper, width] of Object.entries(PRINTED_WIDTHS)) {
    await page.setViewportSize({ width, height: 1000 });
    const found = await page.evaluate((least) => {
      const sheet = document.querySelector('.sheet');
      const edge = Math.min(innerWidth, sheet.getBoundingClientRect().right) + 1;
      const named = (fault, elements) => elements.map(({ textContent }) => `${fault}: ${textContent.slice(0, 40)}`);
      const all = (selector) => [...sheet.querySelectorAll(selector)].filter((one) => one.checkVisibility());
      const hasText = ({ childNodes }) => [...childNodes].some(({ nodeType, data }) => nodeType === 3 && data.trim());
      const sizeOf = (one) => parseFloat(getComputedStyle(one).fontSize) * Math.min(1, one.getScreenCTM?.().a ?? 1);
      return [
        ...named(
          'beyond the margin',
          all('th, td, svg text').filter((one) => one.getBoundingClientRect().right > edge),
        ),
        ...named(
          'cut',
          all('th, td').filter((one) => one.scrollWidth > one.clientWidth + 1),
        ),
        ...named('folded', all('details:not([open]), .pager')),
        ...named(
          'scrolls',
          all('.scroller, .groups').filter((one) => one.scrollHeight > one.clientHeight + 1),
        ),
        ...named(
          'too small',
          all('*').filter((one) => hasText(one) && sizeOf(one) < least),
        ),
      ];
    }, 7 * PIXELS_A_POINT);
    faults.push(...found.map((fault) => `${paper}, ${fault}`));
  }
  await page.emulateMedia({ media: 'screen' });
  return faults;
}
