"""What the pages share: navigation, settings, the sidebar, caching and display."""
