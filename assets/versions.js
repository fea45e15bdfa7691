// A cell of the history: a table's version opens, and any other is plain text.
Object.assign(window.dashAgGridComponentFunctions, {
  Version: (cell) => (cell.data.href ? window.dashAgGridComponentFunctions.Link(cell) : cell.value),
});
