!> The C interface to a model: making one, asking what it holds, and the forcing. See oilmix.h.
module oilmix_c_model
  use, intrinsic :: iso_c_binding, only: c_associated, c_double, c_f_pointer, c_int, c_loc, &
                                         c_null_ptr, c_ptr
  use oilmix_c_views, only: c_layout, c_span, need, refusal, reply, text_of, view, view_model
  use oilmix_checks, only: message_length, status_ok
  use oilmix_column_forcing, only: oilmix_forcing
  use oilmix_configuration, only: oilmix_settings
  use oilmix_constants, only: wp
  use oilmix_model_setup, only: oilmix_model, oilmix_init
  use oilmix_namelist, only: oilmix_parse_settings, oilmix_read_settings
  use oilmix_state_layout, only: span
  use oilmix_wind_waves, only: friction_velocity, stokes_from_wind
  implicit none
  private

  public :: c_create, c_create_from_file, c_destroy, c_get_layout, c_get_classes
  public :: c_default_forcing, c_friction_velocity, c_stokes_from_wind

contains

  integer(c_int) function c_create(text, handle, message) bind(c, name="oilmix_create")
    type(c_ptr), value :: text, handle, message

    c_create = create(text, .false., handle, message)
  end function c_create

  integer(c_int) function c_create_from_file(path, handle, message) &
    bind(c, name="oilmix_create_from_file")
    type(c_ptr), value :: path, handle, message

    c_create_from_file = create(path, .true., handle, message)
  end function c_create_from_file

  integer(c_int) function create(source, is_path, handle, message)
    type(c_ptr), intent(in) :: source, handle, message
    logical, intent(in) :: is_path

    type(c_ptr), pointer :: address
    type(oilmix_model), pointer :: model
    type(oilmix_settings), allocatable :: settings
    character(len=:), allocatable :: text
    character(len=message_length) :: fault
    integer :: status

    address => null()
    fault = ""
    call need(fault, "the address for the model", handle)
    if (fault == "") then
      call c_f_pointer(handle, address)
      address = c_null_ptr
    end if
    call need(fault, trim(merge("path    ", "namelist", is_path)), source)
    create = refusal(fault, message)
    if (fault /= "") return
    call text_of(source, text)
    allocate (settings, model)
    if (is_path) then
      call oilmix_read_settings(text, settings, status, fault)
    else
      call oilmix_parse_settings(text, settings, status, fault)
    end if
    if (status == status_ok) call oilmix_init(model, settings, status, fault)
    if (status == status_ok) then
      address = c_loc(model)
    else
      deallocate (model)
    end if
    create = reply(status, fault, message)
  end function create

  subroutine c_destroy(handle) bind(c, name="oilmix_destroy")
    type(c_ptr), value :: handle

    type(oilmix_model), pointer :: model

    if (.not. c_associated(handle)) return
    call c_f_pointer(handle, model)
    deallocate (model)
  end subroutine c_destroy

  integer(c_int) function c_get_layout(handle, result, message) bind(c, name="oilmix_get_layout")
    type(c_ptr), value :: handle, result, message

    type(oilmix_model), pointer :: model
    type(c_layout), pointer :: layout
    character(len=message_length) :: fault

    call view_model(handle, model, fault)
    call need(fault, "layout", result)
    c_get_layout = refusal(fault, message)
    if (fault /= "") return
    call c_f_pointer(result, layout)
    associate (own => model%layout)
      layout = c_layout(own%classes, from_zero(own%droplets), from_zero(own%sediment), &
                        from_zero(own%mineral), from_zero(own%trapped), from_zero(own%tracers), &
                        own%slick_fields, own%drifting_fields, own%evaporated - 1, &
                        own%degraded - 1, model%settings%oil%density, model%settings%water%density)
    end associate
    c_get_layout = status_ok
  end function c_get_layout

  pure type(c_span) function from_zero(places)
    type(span), intent(in) :: places

    from_zero = c_span(places%first - 1, places%count)
  end function from_zero

  integer(c_int) function c_get_classes(handle, diameters, rise_speeds, is_oil, message) &
    bind(c, name="oilmix_get_classes")
    type(c_ptr), value :: handle, diameters, rise_speeds, is_oil, message

    type(oilmix_model), pointer :: model
    real(wp), pointer :: values(:)
    integer(c_int), pointer :: flags(:)
    character(len=message_length) :: fault

    call view_model(handle, model, fault)
    c_get_classes = refusal(fault, message)
    if (fault /= "") return
    call view(diameters, model%classes, values)
    if (associated(values)) values = model%diameters
    call view(rise_speeds, model%classes, values)
    if (associated(values)) values = model%rise_speeds
    if (c_associated(is_oil)) then
      call c_f_pointer(is_oil, flags, [model%classes])
      flags = merge(1, 0, model%is_oil)
    end if
    c_get_classes = status_ok
  end function c_get_classes

  subroutine c_default_forcing(forcing) bind(c, name="oilmix_default_forcing")
    type(oilmix_forcing), intent(out) :: forcing

    forcing = oilmix_forcing()
  end subroutine c_default_forcing

  real(c_double) function c_friction_velocity(wind_speed, water_density, height) &
    bind(c, name="oilmix_friction_velocity")
    real(c_double), value :: wind_speed, water_density, height

    c_friction_velocity = friction_velocity(wind_speed, water_density, height)
  end function c_friction_velocity

  subroutine c_stokes_from_wind(wind_speed, surface, decay_depth) &
    bind(c, name="oilmix_stokes_from_wind")
    real(c_double), value :: wind_speed
    real(c_double), intent(out) :: surface, decay_depth

    call stokes_from_wind(wind_speed, surface, decay_depth)
  end subroutine c_stokes_from_wind
end module oilmix_c_model
