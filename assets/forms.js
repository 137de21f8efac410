// Reads the fields and the editable table that stand beside a button.
(() => {
  window.crab ??= {};
  const crab = window.crab;

  const gridIdOf = (control) => control.closest("[data-grid]").dataset.grid;

  function committedRows(grid) {
    const rows = [];
    grid.stopEditing();
    grid.forEachNode(({ data }) => {
      rows.push(data);
    });
    return rows;
  }

  function editWhenShown(grid, rowIndex) {
    if (grid.getDisplayedRowCount() <= rowIndex) {
      requestAnimationFrame(() => editWhenShown(grid, rowIndex));
      return;
    }
    grid.ensureIndexVisible(rowIndex);
    setTimeout(() => grid.startEditingCell({ rowIndex, colKey: "c0" }), 50);
  }

  crab.addRow = (control) => {
    const grid = window.dash_ag_grid.getApi(gridIdOf(control));
    const blank = Object.fromEntries(grid.getColumnDefs().map(({ field }) => [field, ""]));
    const rowData = [...committedRows(grid), blank];
    // Through Dash: a row added behind its back is redrawn at the first edit, which ends the next.
    window.dash_clientside.set_props(gridIdOf(control), { rowData });
    editWhenShown(grid, rowData.length - 1);
  };

  // Through the prototype's setter, or React would not notice and would put the text back.
  crab.emptyFieldsBeside = (control) => {
    const { set } = Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value");
    for (const input of control.closest("[data-form]").querySelectorAll("[data-field] input")) {
      set.call(input, "");
      input.dispatchEvent(new Event("input", { bubbles: true }));
    }
  };

  crab.fieldsBeside = (control) => {
    const form = control?.closest("[data-form]");
    const values = {};
    for (const field of form?.querySelectorAll("[data-field]") ?? []) {
      values[field.dataset.field] = field.querySelector("input, select, textarea").value;
    }
    if (form?.dataset.grid) {
      const grid = window.dash_ag_grid.getApi(gridIdOf(control));
      const columns = grid.getColumnDefs();
      values.rows = committedRows(grid).map((row) =>
        Object.fromEntries(columns.map(({ headerName, field }) => [headerName, row[field] ?? ""])),
      );
    }
    return values;
  };
})();
