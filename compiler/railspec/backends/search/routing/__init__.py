"""The search for graphs with routes: jobs are taken out of a plan and put back along their best routes."""
