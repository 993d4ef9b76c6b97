"""Ten seconds of central planning against the best known plans and the published values."""

from pathlib import Path

from ..central import against_references

REFERENCE = ("plant-*", "changeover-*", "serial*-20-*", "assembly*-20-*", "tree*-20-*", "diamond*-20-*")
PUBLISHED = ("wt[0-9]*", "sch*", "wt_sds*", "ta*")


def run(cases: Path, public: Path, quick: bool) -> str:
    reference = against_references(_found(cases, REFERENCE), 10, "Best known", quick)
    return f"{reference}\n\n{against_references(_found(public, PUBLISHED), 10, 'Published', quick)}"


def _found(folder: Path, patterns: tuple[str, ...]) -> list[Path]:
    return [path for pattern in patterns for path in sorted(folder.glob(f"{pattern}.yaml"))]
