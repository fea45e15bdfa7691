// What is typed into a field that saves itself stays in this tab until the server has taken it,
// and a button waits for whatever was typed before it was clicked.
(() => {
  const STORED = "unsaved";
  const NOT_YET = "Not saved yet. Press Enter to save it.";
  const BUTTONS = ":is(main, [role=dialog]) :is(.button, .text-button):is(button[id], a)";
  const setProps = (...given) => window.dash_clientside.set_props(...given);
  const state = () => window.dash_stores[0].getState();
  // getLayout throws for an id that is not on the page.
  const dataOf = (id) => state().paths.strs[id] && window.dash_component_api.getLayout(id)?.props?.data;
  const say = (children) => setProps("toast", { children });
  const pause = () => new Promise((resolve) => setTimeout(resolve, 20));

  // Each entry has a field's id, label, text and address, where it was typed, and any refusal.
  let entries = JSON.parse(sessionStorage.getItem(STORED) ?? "{}");
  for (const entry of Object.values(entries)) entry.error ??= NOT_YET;
  const listeners = new Set();
  const waiting = new Set();
  let sending = false;
  let failed = false; // a request was lost, so the page may not show what is stored
  const ownSteps = new Map(); // from a book's fingerprint before each write of this tab, to after

  function noteOwnStep() {
    const [before, after] = dataOf("outcome")?.step ?? [];
    if (before !== after) ownSteps.set(before, after);
  }

  function onlyOwnWritesSince(fingerprint) {
    noteOwnStep();
    const now = dataOf("subject")?.fingerprint;
    while (fingerprint !== now && ownSteps.has(fingerprint)) fingerprint = ownSteps.get(fingerprint);
    return fingerprint === now;
  }

  function put(key, entry) {
    entries = { ...entries, [key]: entry };
    if (!entry) delete entries[key];
    sessionStorage.setItem(STORED, JSON.stringify(entries));
    for (const listener of listeners) listener();
  }

  function dashIsBusy() {
    const { callbacks } = state();
    const stages = ["requested", "prioritized", "blocked", "executing", "watched", "executed"];
    return stages.some((stage) => callbacks[stage].length);
  }

  // Twice running, since one callback's answer starts the next a moment later.
  async function until(done) {
    for (let times = 0; times < 2; times = done() ? times + 1 : 0) await pause();
  }

  // One request at a time, since Dash drops an answer that a later request overtakes.
  async function send(key) {
    waiting.add(key);
    if (sending) return;
    sending = true;
    document.documentElement.classList.add("busy");
    while (waiting.size) {
      if (dashIsBusy()) await until(() => !dashIsBusy());
      const sent = [...waiting].filter((each) => entries[each]).map((each) => [each, entries[each]]);
      waiting.clear();
      if (!sent.length) break;
      noteOwnStep();
      const [at, shown] = [Date.now(), dataOf("subject")];
      const typed = sent.map(([, { id, text, where }]) => {
        const stillShown = shown?.book === where.book && shown.segment === where.segment;
        return { id, text, where: stillShown ? { ...where, seen: shown.seen } : where };
      });
      setProps("typed", { data: { at, typed } });
      await until(() => !dashIsBusy());
      const answer = dataOf("typed-answer");
      if (answer?.at === at) failed = false;
      sent.forEach(([each, entry], place) => {
        if (entries[each]?.text !== entry.text) return; // typed over since
        const error = answer?.at === at ? answer.errors[place] : "Not saved. Press Enter to try again.";
        put(each, error && { ...entry, error });
      });
    }
    document.documentElement.classList.remove("busy");
    sending = false;
  }

  const unsavedIn = (book) => Object.entries(entries).filter(([, entry]) => entry.where.book === book);

  window.ratelevelSaving = {
    put,
    send,
    unsavedIn,
    entries: () => entries,
    subscribe: (listener) => (listeners.add(listener), () => listeners.delete(listener)),
    failed: () => (failed = true),
    isAtRest: () => !sending && !held && !dashIsBusy(),
  };

  const beingTyped = () => (document.activeElement?.matches("[data-edited]") ? document.activeElement : null);
  let clicks = Promise.resolve();
  let held = 0;
  let replaying = false;

  // The field is left only once the click is in hand, or its redraw could move the button away.
  document.addEventListener("mousedown", (event) => {
    if (beingTyped() && event.target.closest?.(BUTTONS)) event.preventDefault();
  });

  // `fingerprint` is the book's on the page that was clicked.
  function mayAct(button, fingerprint, replayed = false) {
    if (!button.closest("[data-once-all-saved]")) return true;
    const unsaved = unsavedIn(document.querySelector("main").dataset.book);
    if (unsaved.length) {
      for (const [key, entry] of unsaved) put(key, { error: NOT_YET, ...entry });
      say("Nothing was done, because something that you typed is not saved. Correct it or discard it.");
      return false;
    }
    const refused = replayed && dataOf("outcome")?.error;
    if (!failed && !refused && onlyOwnWritesSince(fingerprint)) return true;
    const doubt = failed ? "Your last change may not have been saved." : refused || "This book was changed elsewhere.";
    say(`Nothing was done. ${doubt} Check the page as it is now, and click again.`);
    failed = false;
    setProps("outcome", { data: { at: Date.now() } });
    return false;
  }

  async function replay({ id, text, fingerprint, afterTyping }) {
    await until(() => !sending && !dashIsBusy());
    const same = (each) => each.id === id && (id || each.textContent === text); // a link has no id
    const button = [...document.querySelectorAll(BUTTONS)].find(same);
    if (!button || button.disabled) {
      if (afterTyping) say(`"${text}" was not done, because it no longer applies after what you typed.`);
    } else if (mayAct(button, fingerprint, true)) {
      replaying = true;
      button.click();
      replaying = false;
    }
    held -= 1;
  }

  function hold(event) {
    const button = event.target.closest?.(BUTTONS);
    if (!button || replaying || event.metaKey || event.ctrlKey || event.shiftKey) return;
    const afterTyping = Boolean(beingTyped()) || sending;
    const mustWait = afterTyping || held || dashIsBusy();
    const fingerprint = dataOf("subject")?.fingerprint;
    if (!mustWait && mayAct(button, fingerprint)) return;
    event.preventDefault();
    event.stopImmediatePropagation();
    const doubled = event.detail > 1 && button.matches(".button");
    if (!mustWait || doubled) return;
    beingTyped()?.blur();
    held += 1;
    const click = { id: button.id, text: button.textContent, fingerprint, afterTyping };
    clicks = clicks.then(() => replay(click));
  }
  window.addEventListener("click", hold, true);
})();
