"""A few documents at each stage before the checks."""

from archives.core.models import Role
from archives.filing.demo import Demo
from archives.workbench.prefiling import entering
from archives.workbench.prefiling.components import slots_of
from archives.workbench.prefiling.models import Document
from infopack.samples import sample_packages


def seed(demo: Demo) -> None:
    clerk, fonds = demo.users[Role.CLERK], demo.fonds
    packages = sample_packages(
        4, fonds=fonds.code, office=fonds.name, year=demo.this_year, seed=10, embed_fonts=True
    )
    for number, package in enumerate(packages):
        description = package.description
        department = fonds.departments.filter(code=description.department).first()
        document = Document(fonds=fonds, department=department, direction=str(description.direction))
        slots = slots_of(document)
        entering.enter(document, clerk, slots[0])
        for slot in slots if number else slots[:1]:
            for file in (part.file for part in package.components if part.role is slot.role):
                if file and file.source:
                    with file.source.open() as stream:
                        entering.add_files(document, clerk, slot, [(file.name, [stream.read()])])
        if number:
            entering.describe(document, clerk, {})
            entering.set_process(document, clerk, package.process)
        if number > 1:
            entering.hand_over([document], clerk)
