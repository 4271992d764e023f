"""Seeds from a members' list, as one entry in the log."""

from statistics import median

from streamrank._errors import InputError
from streamrank._league import settings
from streamrank._league.edits import listing
from streamrank._league.state import State
from streamrank._readers.members import Members
from streamrank._records.names import name_key
from streamrank._records.text import printable, quoted
from streamrank._reports.ledger import SeedReport

_ELO_SCALE = (400, 3500)


def seed_all(state: State, members: Members, dry_run: bool) -> SeedReport:
    settings.refuse_without_priors(state)
    if not members.rated:
        raise InputError(f"{printable(members.source) or 'The records'}: nobody in it has a rating.")
    seeds: dict[str, tuple[str, float, float | None]] = {}
    for given, rating, error in members.rated:
        name = state.spelt(given)
        if seeds.setdefault(name_key(name), (name, rating, error))[1:] != (rating, error):
            raise InputError(
                f"{quoted(name)} has two ratings in the list, under names that were merged. Keep one."
            )
    changed = [seed for key, seed in seeds.items() if state.ledger.seeds.get(key, ())[1:] != seed[1:]]
    warnings = listing("Rows that can't be read were skipped.", members.skipped)
    if not _ELO_SCALE[0] <= (middle := median(rating for _, rating, _ in seeds.values())) <= _ELO_SCALE[1]:
        warnings.append(
            f"The middle rating is {middle:g}, while anybody without a seed starts at 1500, and 400 points "
            "are odds of ten to one. If the list has another scale, convert it."
        )
    log_position = None
    if changed:
        earlier, first = state.roster.frozen(), state.end + 1
        state.record_all(
            "seed", [dict(zip(("name", "rating", "error"), seed, strict=True)) for seed in changed]
        )
        warnings += state.spelling.summary(state.roster, earlier)
        # As after a replay, this event makes one step of all that came since `first`.
        summary = {"sources": [members.source], "added": 0, "duplicates": 0, "seeded": len(changed)}
        closing = state.record("replay", {"first": first, **summary, "parts": [], "events": []})
        if not dry_run:
            log_position = closing.log_position
            state.retune_if_due()
    unchanged = len(seeds) - len(changed)
    return SeedReport(
        len(changed), unchanged, members.unrated, members.columns, warnings, dry_run, log_position
    )
