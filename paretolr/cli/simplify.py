"""The simplify command."""

from pathlib import Path

import paretolr as plr
from paretolr._errors import check_count, counted
from paretolr.cli.options import Options, drop_groups, take_choice, take_dataset, take_folder
from paretolr.cli.output import say_where, show_dataset, write_table
from paretolr.studies.simplifying.simplification import checked_size_limits


def simplify(options: Options) -> None:
    drop_groups(options)
    out = take_folder(options)
    size = options.pop("size", None)
    if size is not None:
        check_count("--size", size, least=max(len(set(options.get("keep", ()))), 1))
    at_most = checked_size_limits(None, take_choice(options).get("at_most"), "prices" in options)
    if "cuts" in options:
        options["cuts"] = _by_column(options["cuts"])
    if options.get("folds") == 0:
        options["folds"] = None
    data = take_dataset(options)

    show_dataset(data)
    small = plr.simplify(data, out=out, **options)
    print(small)
    model = small.select(size, at_most=at_most)
    print(f"\n{model}")
    if out:
        _write_results(out, small, model, has_folds="held_out_auc" in small.to_frame(), is_card="points" in options)
        _write_figures(out, small, model, data)
    say_where(out)


def _by_column(flags: list[tuple[str, list[float]]]) -> dict[str, list[float]]:
    cuts: dict[str, list[float]] = {}
    for column, points in flags:
        cuts.setdefault(column, []).extend(points)
    return cuts


def _write_results(out: Path, small: "plr.Simplification", model: "plr.Model", has_folds: bool, is_card: bool) -> None:
    model.save(out / "model.json")
    small.front.save(out / "front.json")
    by_size = small.to_frame()
    by_size["columns"] = by_size["columns"].str.join(", ")
    write_table(out / "sizes.csv", by_size)
    if has_folds:
        write_table(out / "frequencies.csv", small.frequencies().rename(columns=str).reset_index())
    if is_card:
        write_table(out / "bands.csv", model.bands())
        write_table(out / "card.csv", model.card())
        write_table(out / "risks.csv", model.risk_by_total())
        size = len(model.card())  # the folder holds cards of every size, and a total means another risk on each
        print(
            f"\nmodel.json, bands.csv, card.csv and risks.csv are of this card of {counted(size, 'condition')} alone. "
            "front.html has the other cards, each with its own risks."
        )


def _write_figures(out: Path, small: "plr.Simplification", model: "plr.Model", data: "plr.Dataset") -> None:
    from paretolr.plot.saving import save_plot
    from paretolr.plot.sizes import figure_size

    save_plot(out / "sizes.png", plr.plot.sizes, small, size=figure_size(small))
    plr.plot.explorer(small.front, data, chosen=model).save(out / "front.html")
