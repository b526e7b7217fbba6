"""A scope and assumptions for each example in the demo. They say only what its file shows, and recommend nothing."""

from studies.models import Statements

_REBUILT = "It rebuilds a published study to show the method, and is no assessment of any installation today."
_INVENTED = "The model and every number are invented, and describe nothing real."
_INDEPENDENT = "The events are independent of each other: no common cause is modelled."

STATEMENTS = {
    "offshore-pipeline": Statements(
        "The chance that one kilometre of an offshore gas pipeline leaks within one year, through failure in service, "
        f"natural hazards or third parties. What follows a leak is left out. {_REBUILT}",
        (_INDEPENDENT, "Events with data have the paper's values, which are taken as exact."),
    ),
    "platform-gas-leak": Statements(
        "What can follow an oil or gas leak in the process area of an offshore platform, up to a fire that reaches "
        f"other areas. The causes of the leak and the harm done are left out. {_REBUILT}",
        (_INDEPENDENT, "A barrier has the same chance of failing on every path that it lies on."),
    ),
    "subsea-leak": Statements(
        "The chance of a leak in a subsea production system: its wells, pipes, connectors and key facilities. "
        f"What follows a leak is left out. {_REBUILT}",
        (_INDEPENDENT, "The paper's pooled probabilities are taken as exact, since it prints no single ratings."),
    ),
    "xinda-pipeline": Statements(
        "How construction work near a crude oil pipeline can lead to a breach, and to an explosive mixture in a "
        f"sewer. {_REBUILT}",
        (_INDEPENDENT, "The experts' terms are read as probabilities directly, with no conversion."),
    ),
    "gas-release": Statements(
        "Gas released from one separator by overpressure, corrosion, impact or a maintenance error, and what follows "
        f"it, up to a lasting jet fire. {_INVENTED}",
        (
            "One shutdown logic serves both the high-pressure trip and the shutdown on gas.",
            "The shutdown logic and the pressure switch are tested once a year.",
            "The chance of ignition is the same for a brief and for a lasting release.",
        ),
    ),
    "drilling-kick": Statements(
        f"A kick during the 14 days of drilling one offshore section, and whether it becomes a blowout. {_INVENTED}",
        (
            "The pump, the power supply and the flow sensor all work when the section begins.",
            "A failed pump or power supply is repaired, and a failed sensor is not.",
            "The experts' belief masses are independent of each other.",
        ),
    ),
}
