// A grid draws only the cells in view, so paper gets a plain table. A chart is scaled to the sheet.
(() => {
  const SHEET_WIDTH = 660; // pixels inside a card, on A4 or letter

  // In the user's order, if the grid has been built.
  function rowsOf(box, id, { rowData, dashGridOptions }) {
    const rows = [];
    if (!box.querySelector(".ag-row")) rows.push(...rowData);
    else window.dash_ag_grid.getApi(id).forEachNodeAfterFilterAndSort(({ data }) => rows.push(data));
    return [...rows, ...(dashGridOptions.pinnedBottomRowData ?? [])];
  }

  function plainTable(box) {
    const name = box.dataset.grid;
    const id = name.startsWith("{") ? JSON.parse(name) : name;
    const { props } = window.dash_component_api.getLayout(id);
    const table = Object.assign(document.createElement("table"), { className: "printed" });
    const columns = props.columnDefs.filter(({ field, hide }) => field && !hide);
    const add = (row, tag, column, text) => {
      const cell = row.appendChild(document.createElement(tag));
      cell.textContent = text ?? "";
      cell.className = column.context?.shows ?? "text";
    };
    const head = table.createTHead().insertRow();
    for (const column of columns) add(head, "th", column, column.headerName);
    const body = table.createTBody();
    for (const values of rowsOf(box, id, props)) {
      const row = body.insertRow();
      for (const column of columns) {
        const [value, { formatFigure }] = [values[column.field], window.dashAgGridFunctions];
        add(row, "td", column, column.valueFormatter ? formatFigure(value, column.context.shows) : value);
      }
    }
    table.style.zoom = Math.min(1, 9 / columns.length);
    return table;
  }

  window.addEventListener("beforeprint", () => {
    for (const box of document.querySelectorAll(".grid > [data-grid]")) box.after(plainTable(box));
    window.ratelevelDrawing.drawAll();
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
