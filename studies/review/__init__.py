"""Comments, a study's scope, assumptions and recommendations, and sign-off."""
