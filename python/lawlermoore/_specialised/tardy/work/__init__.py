"""What only tardy work allows: machines that are filled to the last unit."""
