"""What the objectives share: Problem and Run, the table, and the loop of rounds."""
