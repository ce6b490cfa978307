"""The front ends of DQ Lab: the dashboard and the command line."""
