from tests.routes.who import EVERYONE, ITS_EXPERT

ROUTES = {
    "elicitation:join": {"GET": EVERYONE, "POST": EVERYONE},
    "elicitation:my-forms": {"GET": EVERYONE},
    "elicitation:fresh-links": {"GET": EVERYONE, "POST": EVERYONE},
    "elicitation:seat": {"GET": ITS_EXPERT},
    "elicitation:profile": {"GET": ITS_EXPERT, "POST": ITS_EXPERT},
    "elicitation:questions": {"GET": ITS_EXPERT, "POST": ITS_EXPERT},
    "elicitation:autosave": {"POST": ITS_EXPERT},
    "elicitation:review": {"GET": ITS_EXPERT, "POST": ITS_EXPERT},
    "elicitation:leave": {"POST": ITS_EXPERT},
}
