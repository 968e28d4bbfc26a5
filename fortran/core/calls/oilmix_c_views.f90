!> The structures of oilmix.h, and Fortran's views of what a C host points at.
!>
!> A NULL array becomes a null pointer, which Fortran passes on as an absent argument.
module oilmix_c_views
  use, intrinsic :: iso_c_binding, only: c_associated, c_char, c_double, c_f_pointer, c_int, &
                                         c_null_char, c_ptr
  use oilmix_batch_checks, only: batch
  use oilmix_checks, only: message_length, require, require_range, status_bad_argument
  use oilmix_constants, only: wp, max_layers
  use oilmix_model_setup, only: oilmix_model
  implicit none
  private

  public :: view, view_model, view_columns, view_state, need, text_of, reply, refusal

  type, bind(c), public :: c_span
    integer(c_int) :: first = 0, count = 0
  end type c_span

  type, bind(c), public :: c_layout
    integer(c_int) :: classes
    type(c_span) :: droplets, sediment, aggregate_mineral, aggregate_oil, tracers
    integer(c_int) :: slick_fields, drifting_fields, evaporated, degraded
    real(c_double) :: oil_density, water_density
  end type c_layout

  type, bind(c) :: c_columns
    integer(c_int) :: count, layers
    type(c_ptr) :: forcing, thickness, buoyancy, u, v, diffusivity, dissipation, water_density, &
                   water_viscosity, temperature, wet_layers, column_status
  end type c_columns

  type, bind(c), public :: c_mixing
    type(c_ptr) :: viscosity, lagrangian_viscosity, diffusivity, oil_diffusivity, nonlocal_shape, &
                   boundary_layer_depth, langmuir_number
  end type c_mixing

  type, bind(c) :: c_state
    type(c_ptr) :: concentration, bed, slick
  end type c_state

  type, bind(c), public :: c_film
    real(c_double) :: thickness, cover, evaporated, water_fraction, density, viscosity, tension
  end type c_film

  interface view
    module procedure view_list, view_table, view_block
  end interface view

contains

  subroutine view_list(address, length, array)
    type(c_ptr), intent(in) :: address
    integer, intent(in) :: length
    real(wp), pointer, intent(out) :: array(:)

    array => null()
    if (c_associated(address)) call c_f_pointer(address, array, [length])
  end subroutine view_list

  subroutine view_table(address, extents, array)
    type(c_ptr), intent(in) :: address
    integer, intent(in) :: extents(2)
    real(wp), pointer, contiguous, intent(out) :: array(:, :)

    array => null()
    if (c_associated(address)) call c_f_pointer(address, array, extents)
  end subroutine view_table

  subroutine view_block(address, extents, array)
    type(c_ptr), intent(in) :: address
    integer, intent(in) :: extents(3)
    real(wp), pointer, contiguous, intent(out) :: array(:, :, :)

    array => null()
    if (c_associated(address)) call c_f_pointer(address, array, extents)
  end subroutine view_block

  subroutine need(fault, name, address)
    character(len=*), intent(inout) :: fault
    character(len=*), intent(in) :: name
    type(c_ptr), intent(in) :: address

    if (.not. c_associated(address)) call require(fault, .false., name//" is NULL")
  end subroutine need

  !> Starts a call, so `fault` is blank unless there is no model.
  subroutine view_model(address, model, fault)
    type(c_ptr), intent(in) :: address
    type(oilmix_model), pointer, intent(out) :: model
    character(len=*), intent(out) :: fault

    fault = ""
    model => null()
    call need(fault, "model", address)
    if (fault == "") call c_f_pointer(address, model)
  end subroutine view_model

  subroutine view_columns(address, columns, fault)
    type(c_ptr), intent(in) :: address
    type(batch), intent(out) :: columns
    character(len=*), intent(inout) :: fault

    type(c_columns), pointer :: given
    integer :: cells(2)

    call need(fault, "columns", address)
    if (fault /= "") return
    call c_f_pointer(address, given)
    call require(fault, given%count >= 0, "columns->count is negative")
    call require_range(fault, "columns->layers", real(given%layers, wp), 1.0_wp, &
                       real(max_layers, wp), "")
    call need(fault, "columns->forcing", given%forcing)
    call need(fault, "columns->thickness", given%thickness)
    if (fault /= "") return
    cells = [given%layers, given%count]
    call c_f_pointer(given%forcing, columns%forcing, cells(2:))
    call view(given%thickness, cells, columns%thickness)
    call view(given%buoyancy, cells, columns%buoyancy)
    call view(given%u, cells, columns%u)
    call view(given%v, cells, columns%v)
    call view(given%diffusivity, cells + [1, 0], columns%diffusivity)
    call view(given%dissipation, cells, columns%dissipation)
    call view(given%water_density, cells, columns%water_density)
    call view(given%water_viscosity, cells, columns%water_viscosity)
    call view(given%temperature, cells, columns%temperature)
    if (c_associated(given%wet_layers)) then
      call c_f_pointer(given%wet_layers, columns%wet_layers, cells(2:))
    end if
    if (c_associated(given%column_status)) then
      call c_f_pointer(given%column_status, columns%column_status, cells(2:))
    end if
  end subroutine view_columns

  subroutine view_state(address, name, model, cells, concentration, bed, slick, fault)
    type(c_ptr), intent(in) :: address
    character(len=*), intent(in) :: name
    type(oilmix_model), intent(in) :: model
    integer, intent(in) :: cells(2)  !< Layers and columns
    real(wp), pointer, contiguous, intent(inout) :: concentration(:, :, :), bed(:, :), slick(:, :)
    character(len=*), intent(inout) :: fault

    type(c_state), pointer :: given

    call need(fault, name, address)
    if (fault /= "") return
    call c_f_pointer(address, given)
    call need(fault, name//"->concentration", given%concentration)
    call view(given%concentration, [model%classes, cells], concentration)
    call view(given%bed, [model%classes, cells(2)], bed)
    call view(given%slick, [model%layout%slick_fields, cells(2)], slick)
  end subroutine view_state

  !> A string of C, up to its terminator.
  subroutine text_of(address, text)
    type(c_ptr), intent(in) :: address
    character(len=:), allocatable, intent(out) :: text

    character(kind=c_char), pointer :: letters(:)
    integer :: length

    call c_f_pointer(address, letters, [huge(1)])
    length = 0
    do while (letters(length + 1) /= c_null_char)
      length = length + 1
    end do
    allocate (character(len=length) :: text)
    if (length > 0) text = transfer(letters(:length), text)
  end subroutine text_of

  !> Hands the text to the host's buffer, if it has one, and gives the status back.
  integer(c_int) function reply(status, text, buffer)
    integer, intent(in) :: status
    character(len=message_length), intent(in) :: text
    type(c_ptr), intent(in) :: buffer

    character(kind=c_char), pointer :: letters(:)
    integer :: i

    reply = int(status, c_int)
    if (.not. c_associated(buffer)) return
    call c_f_pointer(buffer, letters, [len_trim(text) + 1])
    do i = 1, size(letters) - 1
      letters(i) = text(i:i)
    end do
    letters(size(letters)) = c_null_char
  end function reply

  integer(c_int) function refusal(fault, buffer)
    character(len=message_length), intent(in) :: fault
    type(c_ptr), intent(in) :: buffer

    refusal = reply(status_bad_argument, fault, buffer)
  end function refusal
end module oilmix_c_views
