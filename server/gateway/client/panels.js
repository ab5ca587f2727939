// What GMCP tells beside the text: the room and its exits, the vitals, and the conversation.

import { byId, isScrolledToEnd, textElement } from "./dom.js";
import { fieldsOf } from "./telnet.js";

const MOST_MESSAGES = 100;
const LOW_FRACTION = 0.3;

export class Panels {
  #exits = [...byId("exits", HTMLElement).querySelectorAll("button")];
  /** @type {Record<string, unknown>} */
  #vitals = {};

  /** @param {(command: string) => void} onCommand */
  constructor(onCommand) {
    for (const button of this.#exits) {
      button.addEventListener("click", () => {
        if (button.getAttribute("aria-disabled") !== "true") onCommand(button.value);
      });
    }
  }

  /** @param {Record<string, unknown>} room */
  showRoom(room) {
    setText("room-name", room.name);
    setText("room-area", room.area);
    byId("room-name", HTMLElement).title = textOf(room.name);
    const exits = fieldsOf(room.exits);
    // Unlike `disabled`, this lets a button keep the keyboard's focus from room to room.
    for (const button of this.#exits) {
      const { exit } = button.dataset;
      button.setAttribute("aria-disabled", String(exit !== undefined && !(exit in exits)));
    }
    reveal("room");
  }

  /** Out of play, a click on an exit would answer `Name:`. */
  closeExits() {
    for (const button of this.#exits) button.setAttribute("aria-disabled", "true");
  }

  /** @param {Record<string, unknown>} changes */
  showVitals(changes) {
    const { hp, maxhp, mana, maxmana, exp, nextexp, level, gold } = Object.assign(this.#vitals, changes);
    setMeter("health", numberOf(hp), numberOf(maxhp));
    setMeter("mana", numberOf(mana), numberOf(maxmana));
    setMeter("experience", numberOf(exp), numberOf(nextexp));
    setText("level", `Level ${numberOf(level)}`);
    setText("gold", `${numberOf(gold).toLocaleString()} gold`);
    reveal("vitals");
  }

  /** @param {Record<string, unknown>} message */
  showMessage({ channel, talker, text }) {
    const list = byId("messages", HTMLElement);
    const wasAtEnd = isScrolledToEnd(list);
    const item = list.appendChild(document.createElement("li"));
    item.append(textElement("b", textOf(talker)), " ", textElement("small", textOf(channel)));
    item.append(textElement("p", textOf(text)));
    if (list.childElementCount > MOST_MESSAGES) list.firstElementChild?.remove();
    reveal("talk");
    if (wasAtEnd) list.scrollTop = list.scrollHeight;
  }
}

/** @param {string} id */
function reveal(id) {
  byId(id, HTMLElement).hidden = false;
  byId("panels", HTMLElement).classList.remove("waiting");
}

/**
 * @param {string} id
 * @param {unknown} value
 */
function setText(id, value) {
  byId(id, HTMLElement).textContent = textOf(value);
}

/**
 * @param {string} id
 * @param {number} value
 * @param {number} most
 */
function setMeter(id, value, most) {
  const meter = byId(id, HTMLElement);
  const fraction = most > 0 ? Math.max(0, Math.min(value / most, 1)) : 0;
  meter.style.setProperty("--filled", `${fraction * 100}%`);
  meter.classList.toggle("low", fraction <= LOW_FRACTION);
  meter.setAttribute("aria-valuenow", String(Math.round(fraction * 100)));
  meter.setAttribute("aria-valuetext", `${value} of ${most}`);
  meter.querySelector("b")?.replaceChildren(`${value.toLocaleString()} / ${most.toLocaleString()}`);
}

/**
 * @param {unknown} value
 * @returns {string}
 */
function textOf(value) {
  return typeof value === "string" ? value : "";
}

/**
 * @param {unknown} value
 * @returns {number}
 */
function numberOf(value) {
  return typeof value === "number" ? value : Number(textOf(value)) || 0;
}
