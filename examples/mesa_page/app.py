"""Step through a run on Mesa's own page, and break a machine between two rounds. Start it with serve.py."""

import threading

import networkx as nx
import solara
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from mesa.visualization import SolaraViz
from mesa.visualization.utils import force_update, update_counter

import chainpact

# The chains of several companies come first.
EXAMPLES = [
    *("three-tier", "two-plants", "order-stream", "mixed", "overseas"),
    *("dairy", "glass", "kassel", "liner", "rail"),
]
MODES = ["negotiated", "upstream", "central"]
CHOICES = {"example": EXAMPLES, "mode": MODES, "seed": list(range(20)), "effort": [0.2, 1]}
PARAMETERS = {
    name: {"type": "Select", "label": name.capitalize(), "value": values[0], "values": values}
    for name, values in CHOICES.items()
}
BROKEN = {"fill": False, "hatch": "////", "edgecolor": "firebrick"}


class ExampleModel(chainpact.ChainModel):
    """Keeps what the page draws besides the agents: the tables, and the events stated or injected."""

    def __init__(self, example=EXAMPLES[0], mode=MODES[0], seed=0, effort=0.2):
        self.tables = chainpact.load_scenario(example)
        super().__init__(self.tables, seed=seed, mode=mode, effort=effort)
        self.title = f"{example}, {mode}, seed {seed}, effort {effort}"
        self.machines = {f"{row.site}: {row.machine}": row for row in self.tables.operations}
        self.events = list(self.tables.events)
        self.between_rounds = threading.Lock()  # The play button steps in a thread of its own.

    def step(self):
        with self.between_rounds:
            super().step()

    def break_machine(self, label, at, duration):
        """With no time `at`, it breaks now."""
        site, machine = self.machines[label].site, self.machines[label].machine
        with self.between_rounds:
            at = self.at if at is None else at
            event = {"at": at, "event": "breakdown", "site": site, "machine": machine, "duration": duration}
            self.inject(event)
            self.events.append(chainpact.Event(**event))


def colour(agent):
    return colormaps["Set2"]((agent.unique_id - 1) % 8)


def draw_chain(model, axes):
    """Each agent on its node of the space. Companies that supply each other share a column."""
    groups = nx.condensation(model.lanes)
    places = {}
    for x, tier in enumerate(nx.topological_generations(groups)):
        names = sorted(name for group in tier for name in groups.nodes[group]["members"])
        # The stagger keeps a lane that skips a tier from running through that tier's agents.
        places |= {name: (x, (len(names) - 1) / 2 - y + 0.4 * (x % 2)) for y, name in enumerate(names)}
    boxes = {}
    for agent in model.grid.agents:
        label = f"{agent.name}\n{agent.cost:,.2f}" if model.rounds else agent.name
        box = {"boxstyle": "round,pad=0.6", "facecolor": colour(agent), "edgecolor": "none"}
        boxes[agent.name] = axes.text(*places[agent.name], label, ha="center", va="center", bbox=box)
    for supplier, buyer in model.lanes.edges:
        ends = {"patchA": boxes[supplier].get_bbox_patch(), "patchB": boxes[buyer].get_bbox_patch()}
        arrow = {"arrowstyle": "-|>", "color": "dimgrey", "mutation_scale": 16, **ends}
        axes.annotate("", places[buyer], places[supplier], arrowprops=arrow)
    xs, ys = zip(*places.values(), strict=True)
    axes.set(xlim=(min(xs) - 0.4, max(xs) + 0.4), ylim=(min(ys) - 0.5, max(ys) + 0.5))
    axes.set_title("Who supplies whom, and each agent's cost")
    axes.set_axis_off()


def draw_costs(model, axes):
    """What the past and the plan cost, as each round saw it."""
    axes.set(
        title="Cost of the past and the plan, by round",
        xlabel=f"{model.tables.time_unit.capitalize()} of the round",
    )
    if not model.rounds:
        return axes.set(xticks=[], yticks=[])
    costs = model.datacollector.get_agent_vars_dataframe()["cost"].unstack(fill_value=0)
    rounds, below = range(1, len(costs) + 1), 0
    for agent in model.agents:
        heights = costs[agent.unique_id]
        bars = axes.bar(rounds, heights, bottom=below, color=colour(agent), label=agent.name)
        below = below + heights
    totals = [f"{total:,.0f}" for total in below]
    changes = [total if total != last else "" for total, last in zip(totals, ["", *totals], strict=False)]
    axes.bar_label(bars, changes, fontsize="small", padding=3, rotation=90 if len(rounds) > 10 else 0)
    axes.set(xlim=(0.4, max(5, len(rounds)) + 0.6), ylim=(0, 1.2 * max(*below, 1)))
    every = 1 + len(rounds) // 13
    axes.set_xticks(rounds[::every], [f"{round(each.at, 1):g}" for each in model.rounds[::every]])
    axes.figure.legend(loc="outside lower center", ncols=4, frameon=False)


def draw_machines(model, axes):
    """The plan in force, which shows where a breakdown would hurt. After the run, what really happened."""
    rows = {label: row for row, label in enumerate(model.machines)}
    if model.running:
        plans, events = [each.plan for each in model.rounds if each.replanned][-1:], model.events
    else:
        result = model.result()
        plans, events = [result.plan], [effect.event for effect in result.events]
    for plan in plans:
        sites = {job.job: job.site for job in plan.jobs}
        for work in plan.operations:
            site = sites[work.job]
            fill = colour(model.parties[model.tables.owners[site]])
            row = rows[f"{site}: {work.machine}"]
            axes.barh(row, work.finish - work.start, 0.6, work.start, color=fill, edgecolor="white")
    for event in events:
        if event.event == "breakdown":
            axes.barh(rows[f"{event.site}: {event.machine}"], event.duration, 0.8, event.at, **BROKEN)
    keys = [Patch(label="Breakdown", **BROKEN)]
    if model.running:
        keys.append(axes.axvspan(0, model.at, color="black", alpha=0.08, label="Past"))
    axes.set_yticks(list(rows.values()), list(rows))
    axes.set(xlim=(0, max(1, axes.get_xlim()[1])), ylim=(len(rows) - 0.5, -0.5))
    axes.set_xlabel(model.tables.time_unit.capitalize())
    axes.set_title("The plan in force" if model.running else "What really happened")
    axes.figure.legend(handles=keys, loc="outside lower center", ncols=2, frameon=False)


def plot(draw):
    """A component for SolaraViz, which calls it after each step."""

    def component(model):
        figure = Figure(figsize=(6, 3.8), layout="constrained")
        with model.between_rounds:
            draw(model, figure.subplots())
        return solara.FigureMatplotlib(figure, format="png", dpi=150)

    return component


def status(model):
    if not model.rounds:
        return "Press Step. The first round can take a minute. Reset applies the parameters on the left."
    last = model.rounds[-1]
    held = f"planned, {last.messages:,} messages" if last.replanned else "nothing new, the plan stands"
    text = f"Round {model.round} at {model.tables.time_unit} {round(model.at, 2):g}: {held}."
    total = f"{model.total_cost:,.2f}"
    return f"{text} Expected cost {total}." if model.running else f"{text} The run is over, and cost {total}."


@solara.component
def BreakdownForm(model):
    update_counter.get()
    labels, unit = list(model.machines), model.tables.time_unit
    chosen, at, duration = solara.use_reactive(None), solara.use_reactive(None), solara.use_reactive(8.0)
    (answered, kind, answer), set_answer = solara.use_state((None, None, None))
    label = chosen.value if chosen.value in labels else labels[0]

    def inject():
        try:
            model.break_machine(label, at.value, duration.value)
        except chainpact.InputError as error:
            set_answer((model, solara.Error, str(error)))
        else:
            text = f"Injected: {label} breaks at {unit} {model.events[-1].at:g}, without warning."
            set_answer((model, solara.Success, text))
            force_update()

    with solara.Card(model.title, status(model)):
        solara.Select("Machine", value=label, on_value=chosen.set, values=labels)
        with solara.Row(style="padding-bottom: 16px"):
            solara.InputFloat(f"At {unit} (blank: now)", at, optional=True)
            solara.InputFloat(f"For how many {unit}s", duration)
        solara.Button("Inject breakdown", color="primary", on_click=inject, disabled=not model.running)
        if answered is model:
            kind(answer, dense=True, style_="margin-top: 16px")


@solara.component
def Page():
    # Each browser tab has a model of its own.
    model = solara.use_memo(ExampleModel, [])
    solara.Title("chainpact")
    # There is only one tab, and on a wide screen a plot must not outgrow its tile.
    solara.Style(".v-tabs { display: none } .vue-grid-item img { max-height: 390px; object-fit: contain }")
    SolaraViz(
        model,
        components=[plot(draw_chain), plot(draw_costs), plot(draw_machines), BreakdownForm],
        model_params=PARAMETERS,
        name="chainpact",
        play_interval=500,
    )
