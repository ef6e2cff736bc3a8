"""What goes in and what comes out: instances, plans and their JSON documents."""
