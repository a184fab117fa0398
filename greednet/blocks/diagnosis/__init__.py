"""Checks of a finished fit against its model's assumptions. They change none of its numbers."""
