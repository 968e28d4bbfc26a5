!> An axis of a table whose nodes are evenly spaced in the logarithm of a quantity.
module oilmix_table_axis
  use oilmix_constants, only: wp
  implicit none
  private

  public :: axis_between, node_value, locate

  type, public :: axis
    real(wp) :: first = 0.0_wp, spacing = 1.0_wp  !< Of the natural logarithm
    integer :: nodes = 1
  end type axis

contains

  !> From one value to another, in either order; a single node where they nearly agree.
  pure function axis_between(one, other, widest) result(along)
    real(wp), intent(in) :: one, other
    real(wp), intent(in) :: widest  !< Spacing
    type(axis) :: along

    real(wp) :: extent

    extent = abs(log(other/one))
    along = axis(first=log(one))
    if (extent < 0.02_wp) return
    along%first = log(min(one, other))
    along%nodes = ceiling(extent/widest) + 1
    along%spacing = extent/(along%nodes - 1)
  end function axis_between

  pure real(wp) function node_value(along, node)
    type(axis), intent(in) :: along
    integer, intent(in) :: node

    node_value = exp(along%first + (node - 1)*along%spacing)
  end function node_value

  !> The node below a value, and the weight of the next. Beyond the ends the table is constant.
  pure subroutine locate(along, value, lower, part)
    type(axis), intent(in) :: along
    real(wp), intent(in) :: value
    integer, intent(out) :: lower
    real(wp), intent(out) :: part  !< 0 on an axis of one node [1]

    lower = 1
    part = 0.0_wp
    if (along%nodes == 1 .or. value <= 0.0_wp) return
    part = min(max((log(value) - along%first)/along%spacing, 0.0_wp), along%nodes - 1.0_wp)
    lower = min(int(part), along%nodes - 2) + 1
    part = part - (lower - 1)
  end subroutine locate
end module oilmix_table_axis
