"""Finding a district or a hospital, by its name or on the map. What is found stays so on Plan and on Response."""

from collections import Counter

import streamlit as st

from bloodmodel.case.hospital_districts import hospital_districts
from bloodmodel.case.names import unaccented
from bloodmodel.case.schema import Case
from bloodmodel.figures.focus import Focus, has_many_hospitals, is_large
from bloodmodel.language import dotted, isolated, say, spoken
from bloodmodel.plan.plan import Plan
from bloodmodel.ui.parts.results import drawn
from bloodmodel.ui.parts.widgets import bound, views

Option = str | tuple[str]  # a district's id, or a hospital's in a tuple, since the two may be the same


def picked(case: Case) -> Focus:
    """Nothing, if this case does not have it."""
    hospital = views().get("hospital")
    if district := hospital_districts(case).get(hospital or ""):
        return Focus(district, hospital)
    district = views().get("district")
    return Focus(district if any(row.id == district for row in case.districts) else None)


def on_the_map(case: Case) -> Focus:
    """What is picked, without its district unless the map is to be zoomed to that."""
    focus = picked(case)
    if is_large(case) and views().get("is_zoomed"):
        return focus
    return focus._replace(district=None)


def clear() -> None:
    views().update(district=None, hospital=None, is_zoomed=False)


def click_district(id_: str) -> None:
    views().update(district=id_, hospital=None)


def click_hospitals(focus: Focus) -> None:
    """A district's gathered hospitals open up. One hospital is picked, at the zoom that the map has."""
    views().update(district=focus.district, hospital=focus.hospital)
    if focus.hospital is None:
        views()["is_zoomed"] = True


def _pick(option: Option | None) -> None:
    clear()
    if isinstance(option, tuple):
        views().update(hospital=option[0], is_zoomed=True)
    elif option is not None:
        views().update(district=option, is_zoomed=True)


def _as_typed(name: str) -> str | None:
    """Without its accents, if it has any: the list matches letter by letter, and not every keyboard has them."""
    bare = unaccented(name)
    return bare if bare.isascii() and not name.isascii() else None


def _options(plan: Plan, with_districts: bool) -> dict[Option, str]:
    """The list tells its entries apart by their names, so namesakes get their ids."""
    case = plan.case
    districts = {row.id: row for row in case.districts}
    homes = hospital_districts(case)
    parts: dict[Option, list[str | None]] = {}
    if with_districts:
        parts |= {row.id: [row.label, row.local_name, _as_typed(row.name)] for row in case.districts}
    for row in case.rows("hospitals"):
        district = districts[homes[row.id]].label if has_many_hospitals(case) else None
        parts[row.id,] = [row.label, row.local_name, district, _as_typed(row.name)]
    names = {option: spoken(dotted(dict.fromkeys(own))) for option, own in parts.items()}
    counts = Counter(names.values())
    for option, name in names.items():
        if counts[name] > 1:
            id_ = option[0] if isinstance(option, tuple) else option
            names[option] = f"{name} [{isolated(id_)}]"
    return names


def finder(plan: Plan, with_districts: bool = True) -> None:
    """A list to type a name into and, in a large city, a button that zooms to what is picked and back."""
    focus = picked(plan.case)
    names = drawn(_options, plan, with_districts)
    value = (focus.hospital,) if focus.hospital else focus.district
    if not with_districts:
        label, hint = say("Hospital"), say("Find a hospital")
    elif plan.case.rows("hospitals"):
        label, hint = say("District or hospital"), say("Find a district or hospital")
    else:
        label, hint = say("District"), say("Click or pick a district")
    bound(
        st.selectbox,
        label,
        "district",
        value if value in names else None,
        _pick,
        options=list(names),
        format_func=names.get,
        index=None,
        placeholder=hint,
        label_visibility="collapsed",
    )
    if is_large(plan.case) and focus.district:
        is_zoomed = bool(views().get("is_zoomed"))
        st.button(
            say("Whole city") if is_zoomed else say("Zoom in"),
            key="zoom",
            icon=":material/zoom_out_map:" if is_zoomed else ":material/zoom_in:",
            on_click=lambda: views().update(is_zoomed=not is_zoomed),
        )
