!> A view of the arrays of one call, as columns, and the checks on them.
module oilmix_batch_checks
  use oilmix_breakup, only: strongest
  use oilmix_checks, only: all_bounded, is_set, message_length, not_initialised, require, &
                           require_each, require_range, require_size, scan_amounts, &
                           status_bad_argument, status_bad_setting, status_ok, whole
  use oilmix_column_forcing, only: oilmix_forcing, explain_forcing, forcing_is_valid
  use oilmix_constants, only: wp, max_column_values, max_layers
  use oilmix_model_setup, only: oilmix_model
  use oilmix_ranges, only: value_range, allows, temperatures, water_densities, water_viscosities
  use oilmix_state_layout, only: slick_cover, slick_oil, slick_treated
  implicit none
  private

  public :: check_shapes, inspect_column, explain_column, explain_slick, wet_count

  ! What `inspect_column` finds.
  integer, parameter, public :: occupied = 0, empty = 1, faulty = 2

  real(wp), parameter :: greatest_thickness = 2.0e4_wp    !< [m]
  real(wp), parameter :: greatest_buoyancy = 15.0_wp      !< Over g, under sigma [m s-2]
  real(wp), parameter :: greatest_speed = 1.0e3_wp        !< [m s-1]
  real(wp), parameter :: greatest_diffusivity = 1.0e9_wp  !< [m2 s-1]
  real(wp), parameter, public :: greatest_amount = 2.0_wp**65  !< [kg m-3] or [kg m-2]
  !> Currents that converge pile the cover up; over 1 it is taken as a thicker film [1].
  real(wp), parameter :: greatest_cover = 2.0_wp

  !> A pointer is null where the caller left the argument out. Interfaces count from 1 here.
  type, public :: batch
    type(oilmix_forcing), pointer :: forcing(:) => null()
    integer, pointer :: wet_layers(:) => null()
    integer, pointer :: column_status(:) => null()
    real(wp), pointer, contiguous, dimension(:, :) :: thickness => null(), buoyancy => null(), &
      u => null(), v => null(), diffusivity => null(), dissipation => null(), bed => null(), &
      slick => null(), water_density => null(), water_viscosity => null(), temperature => null()
    real(wp), pointer, contiguous, dimension(:, :, :) :: concentration => null(), &
      class_diffusivity => null()
    ! Results of the source terms.
    real(wp), pointer, contiguous :: tendency(:, :, :) => null(), bed_tendency(:, :) => null()
    real(wp), pointer, contiguous :: slick_tendency(:, :) => null()
    ! Results of the drift.
    real(wp), pointer, contiguous, dimension(:, :, :) :: stokes_share => null(), &
      rise_speeds => null()
    real(wp), pointer :: windage(:) => null()
    ! Results of KPP.
    real(wp), pointer :: boundary_layer_depth(:) => null(), langmuir_number(:) => null()
    logical, pointer :: langmuir_floored(:) => null()
    real(wp), pointer, contiguous, dimension(:, :) :: viscosity => null(), &
      lagrangian_viscosity => null(), heat_diffusivity => null(), oil_diffusivity => null(), &
      nonlocal_shape => null()
  end type batch

contains

  pure subroutine check_shapes(model, columns, status, fault)
    type(oilmix_model), intent(in) :: model
    type(batch), intent(in) :: columns
    integer, intent(out) :: status
    character(len=*), intent(inout) :: fault

    integer :: cells(2), faces(2), state(3), count(1)

    status = status_bad_setting
    call require(fault, model%classes > 0, not_initialised)
    if (model%classes == 0) return
    cells = shape(columns%thickness)
    faces = cells + [1, 0]
    count = cells(2)
    state = [model%classes, cells]
    call require_range(fault, "the number of layers", real(cells(1), wp), &
                       1.0_wp, real(max_layers, wp), "")
    call require_size(fault, "forcing", shape(columns%forcing), count)
    call require(fault, (associated(columns%buoyancy) .eqv. associated(columns%u)) .and. &
                 (associated(columns%buoyancy) .eqv. associated(columns%v)), &
                 "buoyancy, u and v must be given together")
    call check(fault, "buoyancy", columns%buoyancy, cells)
    call check(fault, "u", columns%u, cells)
    call check(fault, "v", columns%v, cells)
    call check(fault, "dissipation", columns%dissipation, cells)
    call check(fault, "diffusivity", columns%diffusivity, faces)
    call check(fault, "viscosity", columns%viscosity, faces)
    call check(fault, "lagrangian_viscosity", columns%lagrangian_viscosity, faces)
    call check(fault, "diffusivity", columns%heat_diffusivity, faces)
    call check(fault, "oil_diffusivity", columns%oil_diffusivity, faces)
    call check(fault, "nonlocal_shape", columns%nonlocal_shape, faces)
    call check(fault, "bed", columns%bed, [model%classes, count])
    call check(fault, "bed_tendency", columns%bed_tendency, [model%classes, count])
    call check(fault, "water_density", columns%water_density, cells)
    call check(fault, "water_viscosity", columns%water_viscosity, cells)
    call check(fault, "temperature", columns%temperature, cells)
    if (associated(columns%concentration)) call check_slick(model, columns, fault)
    if (associated(columns%stokes_share)) then
      call require_size(fault, "stokes_share", shape(columns%stokes_share), state)
      call require_size(fault, "windage", shape(columns%windage), count)
    end if
    if (associated(columns%rise_speeds)) then
      call require_size(fault, "rise_speeds", shape(columns%rise_speeds), state)
    end if
    if (associated(columns%concentration)) then
      call require_size(fault, "concentration", shape(columns%concentration), state)
      call require_range(fault, "classes times layers", real(state(1), wp)*state(2), &
                         1.0_wp, real(max_column_values, wp), "")
    end if
    if (associated(columns%tendency)) then
      call require_size(fault, "tendency", shape(columns%tendency), state)
      call require(fault, associated(columns%bed) .eqv. associated(columns%bed_tendency), &
                   "bed and bed_tendency must be given together")
    end if
    if (associated(columns%class_diffusivity)) then
      call require_size(fault, "class_diffusivity", shape(columns%class_diffusivity), &
                        [model%classes, faces])
    end if
    if (associated(columns%wet_layers)) then
      call require_size(fault, "wet_layers", shape(columns%wet_layers), count)
    end if
    if (associated(columns%column_status)) then
      call require_size(fault, "column_status", shape(columns%column_status), count)
    end if
    if (associated(columns%boundary_layer_depth)) then
      call require_size(fault, "boundary_layer_depth", shape(columns%boundary_layer_depth), count)
    end if
    if (associated(columns%langmuir_number)) then
      call require_size(fault, "langmuir_number", shape(columns%langmuir_number), count)
    end if
    if (associated(columns%langmuir_floored)) then
      call require_size(fault, "langmuir_floored", shape(columns%langmuir_floored), count)
    end if
    status = merge(status_ok, status_bad_argument, fault(1:1) == " ")
    if (status == status_ok) return
    if (index(fault, " has shape ") == 0) return
    fault = trim(fault)//", given thickness of "//trim(whole(cells(1)))//" x "// &
            trim(whole(cells(2)))//" (layer, column) and "//trim(whole(model%classes))//" classes"
  end subroutine check_shapes

  pure subroutine check_slick(model, columns, fault)
    type(oilmix_model), intent(in) :: model
    type(batch), intent(in) :: columns
    character(len=*), intent(inout) :: fault

    associate (expected => [model%layout%slick_fields, size(columns%thickness, 2)])
      if (expected(1) > 0) then
        call require(fault, associated(columns%slick), "the model has a slick, so pass its "// &
                     "state as slick; model%layout%slick_fields values for each column, 0 at first")
        call require(fault, .not. associated(columns%class_diffusivity), &
                     "class_diffusivity cannot be used with a slick; turn slick%enabled off")
      else if (associated(columns%slick)) then
        call require(fault, size(columns%slick) == 0, &
                     "slick is given, but the model has none; set slick%enabled")
      end if
      call check(fault, "slick", columns%slick, expected)
      call check(fault, "slick_tendency", columns%slick_tendency, expected)
    end associate
    if (associated(columns%tendency)) then
      call require(fault, associated(columns%slick) .eqv. associated(columns%slick_tendency), &
                   "slick and slick_tendency must be given together")
    end if
  end subroutine check_slick

  !> Names the first field that is out of range.
  pure subroutine explain_slick(fault, slick)
    character(len=*), intent(inout) :: fault
    real(wp), intent(in) :: slick(:)

    character(len=*), parameter :: names(9) = [character(len=18) :: "oil", "treated oil", "cover", &
      "loss from band 1", "loss from band 2", "loss from band 3", "water", "sum of evaporation", &
      "sum of degradation"]
    integer :: i

    do i = 1, size(slick)
      if (i == slick_cover) then
        call require_range(fault, "the slick's cover", slick(i), 0.0_wp, greatest_cover, "")
      else
        call require_range(fault, "the slick's "//trim(names(i)), slick(i), 0.0_wp, &
                           greatest_amount, "kg/m2")
      end if
    end do
  end subroutine explain_slick

  pure logical function all_allowed(allowed, values, wet, column)
    type(value_range), intent(in) :: allowed
    real(wp), intent(in), optional :: values(:, :)
    integer, intent(in) :: wet, column

    all_allowed = .true.
    if (present(values)) all_allowed = all(allows(allowed, values(:wet, column)))
  end function all_allowed

  pure subroutine check(fault, name, array, expected)
    character(len=*), intent(inout) :: fault
    character(len=*), intent(in) :: name
    real(wp), intent(in), optional :: array(:, :)
    integer, intent(in) :: expected(2)

    if (present(array)) call require_size(fault, name, shape(array), expected)
  end subroutine check

  pure integer function wet_count(columns, column)
    type(batch), intent(in) :: columns
    integer, intent(in) :: column

    wet_count = size(columns%thickness, 1)
    if (associated(columns%wet_layers)) wet_count = columns%wet_layers(column)
  end function wet_count

  !> Land, and whatever lies under the wet layers, is never read.
  pure integer function inspect_column(model, columns, column) result(finding)
    type(oilmix_model), intent(in) :: model
    type(batch), intent(in) :: columns
    integer, intent(in) :: column

    logical :: valid, clear, nothing
    integer :: wet

    wet = wet_count(columns, column)
    finding = empty
    if (wet == 0) return
    finding = faulty
    if (wet < 0 .or. wet > size(columns%thickness, 1)) return
    if (.not. forcing_is_valid(columns%forcing(column))) return
    if (.not. has_mixing(columns, column)) return
    call scan_amounts(wet, columns%thickness(:, column), greatest_thickness, valid, clear)
    if (.not. valid) return
    if (associated(columns%buoyancy)) then
      if (.not. all_bounded(wet, columns%buoyancy(:, column), greatest_buoyancy)) return
      if (.not. all_bounded(wet, columns%u(:, column), greatest_speed)) return
      if (.not. all_bounded(wet, columns%v(:, column), greatest_speed)) return
    end if
    if (associated(columns%diffusivity)) then
      call scan_amounts(wet + 1, columns%diffusivity(:, column), greatest_diffusivity, valid, clear)
      if (.not. valid) return
    end if
    if (associated(columns%class_diffusivity)) then
      call scan_amounts(model%classes*(wet + 1), columns%class_diffusivity(:, :, column), &
                        greatest_diffusivity, valid, clear)
      if (.not. valid) return
    end if
    if (associated(columns%dissipation)) then
      call scan_amounts(wet, columns%dissipation(:, column), strongest, valid, clear)
      if (.not. valid) return
    end if
    if (.not. (all_allowed(water_densities, columns%water_density, wet, column) .and. &
               all_allowed(water_viscosities, columns%water_viscosity, wet, column) .and. &
               all_allowed(temperatures, columns%temperature, wet, column))) return
    nothing = .false.
    if (associated(columns%concentration)) then
      call scan_amounts(model%classes*wet, columns%concentration(:, :, column), greatest_amount, &
                        valid, nothing)
      if (.not. valid) return
    end if
    if (associated(columns%bed)) then
      call scan_amounts(model%classes, columns%bed(:, column), greatest_amount, valid, clear)
      if (.not. valid) return
      nothing = nothing .and. (clear .or. columns%forcing(column)%bottom_stress <= 0.0_wp)
    end if
    if (associated(columns%slick) .and. model%layout%slick_fields > 0) then
      call scan_amounts(model%layout%slick_fields, columns%slick(:, column), greatest_amount, &
                        valid, clear)
      if (.not. valid) return
      if (columns%slick(slick_cover, column) > greatest_cover) return
      nothing = nothing .and. all(columns%slick(slick_oil:slick_treated, column) <= 0.0_wp)
    end if
    finding = merge(empty, occupied, nothing)
  end function inspect_column

  pure logical function has_mixing(columns, column)
    type(batch), intent(in) :: columns
    integer, intent(in) :: column

    has_mixing = associated(columns%buoyancy) .or. associated(columns%diffusivity) .or. &
                 associated(columns%class_diffusivity)
    if (.not. has_mixing) has_mixing = is_set(columns%forcing(column)%boundary_layer_depth)
  end function has_mixing

  !> The sentence for a column that `inspect_column` found faulty. Counts start at 1.
  pure function explain_column(columns, column) result(message)
    type(batch), intent(in) :: columns
    integer, intent(in) :: column
    character(len=message_length) :: message

    character(len=message_length) :: fault
    integer :: wet, k

    fault = ""
    wet = wet_count(columns, column)
    call require_range(fault, "wet_layers", real(wet, wp), 0.0_wp, &
                       real(size(columns%thickness, 1), wp), "")
    if (fault /= "") wet = 0
    call explain_forcing(fault, columns%forcing(column))
    call require(fault, has_mixing(columns, column), "nothing sets the mixing; give buoyancy, "// &
                 "u and v, or boundary_layer_depth, or for a step diffusivity")
    call profile(fault, "thickness", columns%thickness, 0.0_wp, greatest_thickness, "m")
    call profile(fault, "buoyancy", columns%buoyancy, -greatest_buoyancy, greatest_buoyancy, "m/s2")
    call profile(fault, "u", columns%u, -greatest_speed, greatest_speed, "m/s")
    call profile(fault, "v", columns%v, -greatest_speed, greatest_speed, "m/s")
    call profile(fault, "dissipation", columns%dissipation, 0.0_wp, strongest, "m2/s3")
    call profile(fault, "water_density", columns%water_density, water_densities%low, &
                 water_densities%high, "kg/m3")
    call profile(fault, "water_viscosity", columns%water_viscosity, water_viscosities%low, &
                 water_viscosities%high, "Pa s")
    call profile(fault, "temperature", columns%temperature, temperatures%low, temperatures%high, &
                 "deg C")
    if (associated(columns%slick)) call explain_slick(fault, columns%slick(:, column))
    if (associated(columns%diffusivity)) then
      call require_each(fault, "diffusivity", "at interface", &
                        columns%diffusivity(:wet + 1, column), 0.0_wp, greatest_diffusivity, "m2/s")
    end if
    do k = 1, wet + 1
      if (associated(columns%class_diffusivity)) then
        call require_each(fault, "class_diffusivity at interface "//trim(whole(k)), "of class", &
                          columns%class_diffusivity(:, k, column), 0.0_wp, greatest_diffusivity, &
                          "m2/s")
      end if
      if (associated(columns%concentration) .and. k <= wet) then
        call require_each(fault, "concentration in layer "//trim(whole(k)), "of class", &
                          columns%concentration(:, k, column), 0.0_wp, greatest_amount, "kg/m3")
      end if
    end do
    if (associated(columns%bed)) then
      call require_each(fault, "bed", "of class", columns%bed(:, column), 0.0_wp, greatest_amount, &
                        "kg/m2")
    end if
    message = "column "//trim(whole(column))//": "//fault

  contains

    pure subroutine profile(sentence, name, values, low, high, unit)
      character(len=*), intent(inout) :: sentence
      character(len=*), intent(in) :: name, unit
      real(wp), intent(in), optional :: values(:, :)
      real(wp), intent(in) :: low, high

      if (.not. present(values)) return
      call require_each(sentence, name, "in layer", values(:wet, column), low, high, unit)
    end subroutine profile
  end function explain_column
end module oilmix_batch_checks
