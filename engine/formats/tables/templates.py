"""A workbook to fill in for each table, with what the study has so far."""

from engine.formats.sheets.cells import kept
from engine.formats.sheets.xlsx_writing import write_xlsx
from engine.formats.workbook.layout import RATINGS, layout_of, terms_of
from engine.formats.workbook.writing import HOW_TO_WRITE, grid, guide, list_table
from engine.study.gates import GATE_TYPES
from engine.study.parts import Document
from engine.study.problems import listed
from engine.study.profiles import score_table


def template(table: str, document: Document) -> bytes:
    topics = {"Rows": "A row updates what it names, or adds it. An empty cell changes nothing, and no row deletes."}
    if table == "ratings":
        # Without the ratings so far, since it may go to an expert.
        labels = {event["id"]: event.get("label") for event in document.get("events", ()) if "ratings" in event}
        experts = [expert["id"] for expert in document.get("experts", ())] or ["E1", "E2", "E3"]
        sheet = grid(RATINGS, "Event", experts, {id: {} for id in labels}, kept, labels)
        topics["Columns"] = "One for each expert, under their id or name."
    else:
        apart = ("ratings", "rationales", "masses", "records", "strengths", "rows")
        parts = [{key: value for key, value in one.items() if key not in apart} for one in document.get(table, ())]
        sheet = list_table(layout_of(table), parts)
    return write_xlsx(
        [sheet, guide({topic: kept(text) for topic, text in (topics | _advice(table, document)).items()})]
    )


def _advice(table: str, document: Document) -> dict[str, str]:
    if table == "events":
        return {
            "Value": "Give a probability; or a frequency and its unit; or a rate with a test interval, a mission time "
            "or a repair rate. An event with none of them is put to the panel.",
            **{topic: HOW_TO_WRITE[topic] for topic in ("Numbers", "Test offset", "Role")},
            "Time unit": document.get("time_unit", "hour"),
        }
    if table == "gates":
        return {
            "Type": f"{listed(GATE_TYPES, 'or')}. With atleast, K says how many inputs must be true.",
            "Inputs": "Ids or labels, parted by commas or semicolons: PUMP, not VALVE.",
        }
    if table == "experts":
        scores = score_table(document.get("method", {}).get("profile_scores", "five-level"))
        return {
            "Label": "The expert's name.",
            "Title": listed(scores.title, "or"),
            "Education": listed(scores.education, "or"),
        }
    return {"Ratings": HOW_TO_WRITE["Ratings"], "Terms": listed(f"{one.id} ({one.name})" for one in terms_of(document))}
