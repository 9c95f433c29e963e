/** A binary heap that hands out the entry of least priority first. */
export class OpenNodes<Node extends { priority: number }> {
  readonly nodes: Node[] = [];

  push(node: Node): void {
    const nodes = this.nodes;
    let i = nodes.length;
    for (; i > 0 && nodes[(i - 1) >> 1].priority > node.priority; i = (i - 1) >> 1) nodes[i] = nodes[(i - 1) >> 1];
    nodes[i] = node;
  }

  pop(): Node | undefined {
    const nodes = this.nodes, first = nodes[0], last = nodes.pop();
    if (!last || nodes.length === 0) return last;
    let i = 0;
    for (let child = 1; child < nodes.length; i = child, child = 2 * i + 1) {
      if (child + 1 < nodes.length && nodes[child + 1].priority < nodes[child].priority) child++;
      if (nodes[child].priority >= last.priority) break;
      nodes[i] = nodes[child];
    }
    nodes[i] = last;
    return first;
  }
}
