from django.utils.translation import gettext_lazy as _

from pagekit.registry import NavItem, Section, navigation

navigation.append(NavItem(Section.HOLDINGS, _("Catalogue import and export"), "catalogues:list", order=70))
