"""The `netdrift` command: one file per subcommand, which parses, calls and prints."""
