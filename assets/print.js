// A grid draws only the cells in view, so paper gets a plain table. A chart is scaled to the sheet.
(() => {
  const SHEET_WIDTH = 660; // pixels inside a card, on A4 or letter

  function plainTable(api) {
    const table = Object.assign(document.createElement("table"), { className: "printed" });
    const columns = api.getAllDisplayedColumns();
    const add = (row, tag, column, text) => {
      const cell = row.appendChild(document.createElement(tag));
      cell.textContent = text ?? "";
      cell.className = column.getColDef().context.shows;
    };
    const head = table.createTHead().insertRow();
    for (const column of columns) add(head, "th", column, column.getColDef().headerName);
    const body = table.createTBody();
    const addRow = (rowNode) => {
      const row = body.insertRow();
      for (const colKey of columns) {
        add(row, "td", colKey, api.getCellValue({ rowNode, colKey, useFormatter: true }));
      }
    };
    api.forEachNodeAfterFilterAndSort(addRow);
    if (api.getPinnedBottomRowCount()) addRow(api.getPinnedBottomRow(0));
    table.style.zoom = Math.min(1, 9 / columns.length);
    return table;
  }

  window.addEventListener("beforeprint", () => {
    for (const grid of document.querySelectorAll(".grid > div[id]")) {
      grid.after(plainTable(window.dash_ag_grid.getApi(JSON.parse(grid.id))));
    }
    for (const chart of document.querySelectorAll(".chart")) {
      const width = chart.querySelector(".main-svg")?.getAttribute("width") ?? chart.offsetWidth;
      chart.style.setProperty("--print-width", `${width}px`);
      chart.style.setProperty("--print-zoom", Math.min(1, SHEET_WIDTH / width));
    }
  });
  window.addEventListener("afterprint", () => {
    for (const table of document.querySelectorAll(".printed")) table.remove();
  });
})();
