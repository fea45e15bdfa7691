// Follows each job that the page shows, and has the page drawn again when one ends.
(() => {
  const followed = new Set();
  const set = (...change) => window.dash_clientside.set_props(...change);
  const panel = (job) => document.querySelector(`[data-job="${job}"]`);

  async function status(address) {
    try {
      const response = await fetch(address, { headers: { Accept: "application/json" } });
      // Expired, or signed out: the page will say which.
      if (response.redirected || [401, 403, 404].includes(response.status)) return { active: false };
      if (response.ok) return await response.json();
    } catch {
      // The job goes on without us.
    }
    return { active: true, text: "The server is not answering. Still trying." };
  }

  async function follow(job, address) {
    for (let pause = 100; panel(job); pause = Math.min(pause * 1.3, 1000)) {
      await new Promise((resume) => setTimeout(resume, pause));
      const { active, fraction, text } = await status(address);
      if (!panel(job)) break;
      if (active) {
        set({ job, part: "text" }, { children: text });
        if (fraction !== undefined) set({ job, part: "bar" }, { value: String(fraction) });
      } else {
        set("outcome", { data: { job, at: Date.now() } });
        // Ask again only if that drawing never comes.
        await new Promise((resume) => setTimeout(resume, 15000));
      }
    }
    followed.delete(job);
  }

  new MutationObserver(() => {
    for (const { dataset } of document.querySelectorAll("[data-job]")) {
      if (!followed.has(dataset.job)) {
        followed.add(dataset.job);
        follow(dataset.job, dataset.status);
      }
    }
  }).observe(document.body, { childList: true, subtree: true, attributeFilter: ["data-job"] });
})();

// The page of pages/waiting.py asks to be drawn again, until its figures are ready.
setInterval(() => {
  const waiting = document.querySelector("[data-waiting]");
  if (!waiting || !window.ratelevelSaving.isAtRest()) return;
  window.dash_clientside.set_props("outcome", { data: { ...JSON.parse(waiting.dataset.waiting), at: Date.now() } });
}, 1000);
