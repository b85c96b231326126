"""What a network file describes, as frozen data. Times are in hours; other units are SI."""
