"""The Pydantic models, table layouts and model curves. Nothing here touches a user's files."""
