// Makes a grid of buttons one stop for the Tab key, and lets the arrow keys move within it.

/** @type {Record<string, number[] | undefined>} */
const DIRECTIONS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
/** A step to the side counts this many times a step ahead, so a key keeps to its row or column. */
const SIDESTEP = 100;

/** @param {HTMLElement} from @param {HTMLElement[]} cells @param {number[]} direction @returns {HTMLElement | undefined} */
function nearest(from, cells, [x, y]) {
  const origin = from.getBoundingClientRect();
  const candidates = cells.map((cell) => {
    const { left, top } = cell.getBoundingClientRect();
    const [dx, dy] = [left - origin.left, top - origin.top];
    const [ahead, aside] = [dx * x + dy * y, Math.abs(dx * y + dy * x)];
    return { cell, ahead, distance: ahead + SIDESTEP * aside };
  });
  return candidates.filter(({ ahead }) => ahead > 1).sort((a, b) => a.distance - b.distance)[0]?.cell;
}

/** @param {HTMLElement} grid @param {string} selector Finds its cells. */
export function useArrowKeys(grid, selector) {
  const cells = () => /** @type {HTMLElement[]} */ ([...grid.querySelectorAll(selector)]);
  grid.addEventListener("keydown", (event) => {
    const direction = DIRECTIONS[event.key];
    if (!direction || event.altKey || !(event.target instanceof HTMLElement)) return;
    event.preventDefault();
    nearest(event.target, cells(), direction)?.focus();
  });
  grid.addEventListener("focusin", ({ target }) => {
    if (!(target instanceof HTMLElement && target.matches(selector))) return;
    for (const cell of cells()) cell.tabIndex = cell === target ? 0 : -1;
  });
}
