"""Methods that join alignments two at a time, along a guide tree or around a centre."""
