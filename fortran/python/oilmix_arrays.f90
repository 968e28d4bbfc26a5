!> Views of the contiguous arrays that NumPy hands over; an empty one becomes a null pointer.
module oilmix_arrays
  use, intrinsic :: iso_c_binding, only: c_f_pointer, c_loc
  use oilmix, only: oilmix_forcing, wp => oilmix_real
  implicit none
  private

  public :: as_forcing, given

  interface given
    module procedure given_vector, given_matrix, given_cube
  end interface given

contains

  function as_forcing(fields) result(forcing)
    real(wp), target, intent(in) :: fields(:, :)  !< (field, column), with a column or more
    type(oilmix_forcing), pointer :: forcing(:)

    call c_f_pointer(c_loc(fields(1, 1)), forcing, [size(fields, 2)])
  end function as_forcing

  function given_vector(values) result(view)
    real(wp), target, intent(in) :: values(:)
    real(wp), pointer, contiguous :: view(:)

    view => null()
    if (size(values) > 0) call c_f_pointer(c_loc(values(1)), view, shape(values))
  end function given_vector

  function given_matrix(values) result(view)
    real(wp), target, intent(in) :: values(:, :)
    real(wp), pointer, contiguous :: view(:, :)

    view => null()
    if (size(values) > 0) call c_f_pointer(c_loc(values(1, 1)), view, shape(values))
  end function given_matrix

  function given_cube(values) result(view)
    real(wp), target, intent(in) :: values(:, :, :)
    real(wp), pointer, contiguous :: view(:, :, :)

    view => null()
    if (size(values) > 0) call c_f_pointer(c_loc(values(1, 1, 1)), view, shape(values))
  end function given_cube
end module oilmix_arrays
