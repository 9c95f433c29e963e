// The few things that a user does in Jupyter Notebook 6, done through its page.
import type { Locator, Page } from "playwright-core";

export class NotebookPage {
  constructor(readonly page: Page) {}

  /** Opens a notebook with its stored outputs cleared. Nothing is saved. */
  async open(address: string): Promise<void> {
    await this.page.goto(address);
    await this.page.waitForFunction("globalThis.Jupyter?.notebook?.kernel?.info_reply?.status === 'ok'");
    await this.page.evaluate("Jupyter.notebook.set_autosave_interval(0); Jupyter.notebook.clear_all_output()");
  }

  async runAll(): Promise<void> {
    await this.page.getByRole("link", { name: "Cell", exact: true }).click();
    await this.page.locator("#run_all_cells").click();
    await this.finished();
  }

  /** Starts a new cell at the end, and gives its output area. */
  async start(code: string): Promise<Locator> {
    await this.page.evaluate(`{
      const cell = Jupyter.notebook.insert_cell_at_bottom("code");
      cell.set_text(${JSON.stringify(code)});
      cell.execute();
      cell.element[0].scrollIntoView();
    }`);
    return this.page.locator(".code_cell").last().locator(".output");
  }

  /** Waits until every code cell has its number. */
  async finished(): Promise<void> {
    await this.page.waitForFunction(
      "Jupyter.notebook.get_cells().every((cell) => cell.cell_type !== 'code' || cell.input_prompt_number > 0)",
    );
  }

  async pressStop(): Promise<void> {
    await this.page.locator('button[data-jupyter-action="jupyter-notebook:interrupt-kernel"]').click();
  }
}
