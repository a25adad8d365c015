"""The browser's part and the data that it gets. It serves the app, exports and notebooks."""
