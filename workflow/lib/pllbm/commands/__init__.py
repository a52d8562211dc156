"""The subcommands of `pllbm`. Each imports the library only when it runs."""
