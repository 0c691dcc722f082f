"""What `waypost` says when it is given no command."""

from django.core.management import get_commands, load_command_class

# Django and the libraries bring dozens more, of which some, such as `import`, would pass by the loader's checks.
BORROWED = {
    "changepassword": "Set a user's password.",
    "createsuperuser": "Make an administrator.",
    "axes_reset": "End every pause after wrong passwords.",
    "migrate": "Bring the database up to this version.",
    "check": "With --deploy, check the settings and the storage before going live.",
    "sendtestemail": "Try the mail settings.",
}


def overview() -> str:
    own = {
        name: load_command_class(app, name).help.partition(". ")[0].rstrip(".") + "."
        for name, app in sorted(get_commands().items())
        if app in ("waypost", "core")
    }
    lines = [f"  {name:<17}{purpose}" for name, purpose in (own | BORROWED).items()]
    ending = "`waypost COMMAND --help` gives a command's options, and `waypost help --commands` lists Django's too."
    return "\n".join(["Usage: waypost COMMAND [options]", "", *lines, "", ending])
