// Cuts terminal text into runs of one style, however the text is split on its way.

/** @typedef {{color: string, bold: boolean, underline: boolean}} Style `color` is a CSS value, or empty. */
/** @typedef {{text: string, style: Style}} Run */

/** @type {Style} */
const PLAIN = { color: "", bold: false, underline: false };
const ESCAPE = "\x1b";
const SEQUENCE = /^\[([0-?]{0,40})([@-~])/;
const UNFINISHED_SEQUENCE = /^(\[[0-?]{0,40})?$/;
const CONTROLS_BUT_LINE_FEED = /[^\P{Cc}\n]/gu;

export class AnsiReader {
  #style = PLAIN;
  #unfinished = "";

  /**
   * @param {string} text
   * @returns {Run[]}
   */
  read(text) {
    const pieces = (this.#unfinished + text).split(ESCAPE);
    const isUnfinished = pieces.length > 1 && UNFINISHED_SEQUENCE.test(pieces[pieces.length - 1]);
    this.#unfinished = isUnfinished ? ESCAPE + pieces.pop() : "";
    const runs = pieces.map((piece, index) => {
      const sequence = index > 0 ? SEQUENCE.exec(piece) : null;
      if (sequence?.[2] === "m") this.#style = restyle(this.#style, sequence[1].split(";").map(Number));
      return { text: piece.slice(sequence?.[0].length).replace(CONTROLS_BUT_LINE_FEED, ""), style: this.#style };
    });
    return runs.filter((run) => run.text);
  }
}

/**
 * @param {Style} before
 * @param {number[]} codes
 * @returns {Style}
 */
function restyle(before, codes) {
  let style = { ...before };
  for (let code = codes.shift(); code !== undefined; code = codes.shift()) {
    if (code === 0) style = { ...PLAIN };
    else if (code === 1 || code === 22) style.bold = code === 1;
    else if (code === 4 || code === 24) style.underline = code === 4;
    else if (code >= 30 && code <= 37) style.color = paletteColor(code - 30);
    else if (code >= 90 && code <= 97) style.color = paletteColor(code - 90 + 8);
    else if (code === 39) style.color = "";
    else if (code === 38) style.color = codes.shift() === 5 ? paletteColor(codes.shift() ?? 7) : rgb(codes.splice(0, 3));
  }
  return style;
}

/**
 * xterm's palette: sixteen named colours, a 6 × 6 × 6 cube, then greys.
 * @param {number} index
 * @returns {string}
 */
function paletteColor(index) {
  if (index < 16) return `var(--ansi-${index})`;
  if (index >= 232) return rgb(Array(3).fill(8 + (index - 232) * 10));
  const steps = [36, 6, 1].map((place) => Math.floor((index - 16) / place) % 6);
  return rgb(steps.map((step) => (step ? 55 + step * 40 : 0)));
}

/**
 * @param {number[]} channels
 * @returns {string}
 */
function rgb(channels) {
  return `rgb(${channels.join(" ")})`;
}
