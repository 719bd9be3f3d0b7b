"""How large a case is, in words."""

from bloodmodel.case.schema import Case
from bloodmodel.language import joined, say_count


def size_of(case: Case) -> str:
    hospitals = len(case.rows("hospitals"))
    counts = (
        say_count("{count:,} district", "{count:,} districts", len(case.districts)),
        say_count("{count:,} centre", "{count:,} centres", len(case.centres)),
        say_count("{count:,} hospital", "{count:,} hospitals", hospitals) * bool(hospitals),
        say_count("{count:,} scenario", "{count:,} scenarios", len(case.scenarios)),
        say_count("{count:,} period", "{count:,} periods", len(case.periods.hours)),
    )
    return joined(filter(None, counts))
