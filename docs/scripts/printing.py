"""Printing the studies' tables as the manual holds them."""


def print_table(title, table):
    print(f"\n{title}\n")
    table = table.reset_index()
    for row in [
        table.columns,
        ["---"] * table.shape[1],
        *table.itertuples(index=False),
    ]:
        cells = [f"{x:.3f}" if isinstance(x, float) else str(x) for x in row]
        print(f"| {' | '.join(cells)} |", flush=True)


def span(values):
    return f"{values.min():.3f} to {values.max():.3f}"
