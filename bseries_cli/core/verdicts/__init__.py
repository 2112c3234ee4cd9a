"""What `order` says of a method. `examination.examine` is the way in."""
