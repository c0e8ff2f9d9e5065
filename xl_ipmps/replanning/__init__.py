"""From the last plan and what has happened since, to the next plan."""
