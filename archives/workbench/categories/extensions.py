from django.utils.translation import gettext_lazy as _

from pagekit.registry import NavItem, Section, navigation

navigation.append(NavItem(Section.SETTINGS, _("Categories and fields"), "categories:scheme", order=15))
