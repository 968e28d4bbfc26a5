!> Deposition on the bed, and erosion from it (Penaloza-Gutierrez et al., eqs 17-19).
!>
!> Where the host passes no bed the bottom is closed, and these calls do nothing.
module oilmix_bed
  use oilmix_configuration, only: aggregate_settings
  use oilmix_constants, only: wp
  use oilmix_layer_shapes, only: layer_shapes
  use oilmix_state_layout, only: span, state_layout
  use oilmix_water_column, only: water_column
  implicit none
  private

  public :: tabulate_bed, allocate_bed_work, prepare_bed, landing_mass, erode_bed, settle_on_bed
  public :: add_bed_tendency, erosion_flux

  type, public :: bed_tables
    type(span) :: sediment = span(), trapped = span()
    !> (class) sediment and aggregates settle; droplets do not stick [m s-1]
    real(wp), allocatable :: deposition(:)
    real(wp), allocatable :: critical_stresses(:)  !< (sediment) [Pa]
    real(wp) :: erodibility = 0.0_wp               !< Of the bed's solid part [kg m-2 s-1]
  end type bed_tables

  type, public :: bed_work
    real(wp), allocatable :: deposition(:)  !< (class) 0 over a closed bottom [m s-1]
    real(wp), allocatable :: eroded(:)      !< (class) in a substep [kg m-2]
  end type bed_work

contains

  pure subroutine tabulate_bed(settings, layout, rise_speeds, tables)
    type(aggregate_settings), intent(in) :: settings
    type(state_layout), intent(in) :: layout
    real(wp), intent(in) :: rise_speeds(:)  !< (class) [m s-1]
    type(bed_tables), intent(out) :: tables

    tables%sediment = layout%sediment
    tables%trapped = layout%trapped
    tables%deposition = max(-rise_speeds, 0.0_wp)
    tables%deposition(:layout%droplets%last) = 0.0_wp
    tables%critical_stresses = settings%critical_stresses(:layout%sediment%count)
    if (settings%enabled) tables%erodibility = settings%erodibility*(1.0_wp - settings%porosity)
  end subroutine tabulate_bed

  pure subroutine allocate_bed_work(classes, work)
    integer, intent(in) :: classes
    type(bed_work), intent(out) :: work

    allocate (work%deposition(classes), work%eroded(classes))
  end subroutine allocate_bed_work

  !> Erosion of one sediment class (Ariathurai and Arulanandan 1978) [kg m-2 s-1].
  pure real(wp) function erosion_flux(tables, sediment, bottom_stress) result(flux)
    type(bed_tables), intent(in) :: tables
    integer, intent(in) :: sediment        !< Counted among the sediment classes
    real(wp), intent(in) :: bottom_stress  !< [Pa]

    flux = tables%erodibility*max(bottom_stress/tables%critical_stresses(sediment) - 1.0_wp, 0.0_wp)
  end function erosion_flux

  pure subroutine prepare_bed(tables, work, bed)
    type(bed_tables), intent(in) :: tables
    type(bed_work), intent(inout) :: work
    real(wp), intent(in), optional :: bed(:)

    work%deposition = 0.0_wp
    work%eroded = 0.0_wp
    if (present(bed)) work%deposition = tables%deposition
  end subroutine prepare_bed

  !> Roughly the oil that lands in one step [kg m-2].
  pure real(wp) function landing_mass(tables, time_step, lowest, work) result(mass)
    type(bed_tables), intent(in) :: tables
    real(wp), intent(in) :: time_step
    real(wp), intent(in) :: lowest(:)  !< (class) concentration of the lowest layer [kg m-3]
    type(bed_work), intent(in) :: work

    associate (first => tables%trapped%first, last => tables%trapped%last)
      mass = time_step*sum(work%deposition(first:last)*lowest(first:last))
    end associate
  end function landing_mass

  !> Before the solve. Of what is eroded, only the share that the layer's shape holds gets up.
  pure subroutine erode_bed(tables, column, shapes, step, work, bed)
    type(bed_tables), intent(in) :: tables
    type(water_column), intent(in) :: column
    type(layer_shapes), intent(in) :: shapes
    real(wp), intent(in) :: step  !< [s]
    type(bed_work), intent(inout) :: work
    real(wp), intent(in), optional :: bed(:)  !< [kg m-2]

    integer :: i, j

    if (.not. present(bed)) return
    do j = 1, tables%sediment%count
      i = tables%sediment%first + j - 1
      work%eroded(i) = min(bed(i), step*min(shapes%over_bottom(i, column%layers), 1.0_wp) &
                           *erosion_flux(tables, j, column%forcing%bottom_stress))
    end do
  end subroutine erode_bed

  !> After the solve, which took the deposit out of the lowest layer.
  pure subroutine settle_on_bed(step, lowest, work, bed)
    real(wp), intent(in) :: step, lowest(:)
    type(bed_work), intent(in) :: work
    real(wp), intent(inout), optional :: bed(:)

    if (.not. present(bed)) return
    associate (classes => size(work%eroded))
      bed(:classes) = (bed(:classes) - work%eroded) + step*work%deposition*lowest(:classes)
    end associate
  end subroutine settle_on_bed

  pure subroutine add_bed_tendency(tables, column, shapes, concentration, tendency, bed, &
                                   bed_tendency)
    type(bed_tables), intent(in) :: tables
    type(water_column), intent(in) :: column
    type(layer_shapes), intent(in) :: shapes
    real(wp), contiguous, intent(in) :: concentration(:, :)
    real(wp), contiguous, intent(inout) :: tendency(:, :)
    real(wp), intent(in), optional :: bed(:)
    real(wp), intent(inout), optional :: bed_tendency(:)  !< [kg m-2 s-1]

    integer :: i, j

    if (.not. present(bed)) return
    associate (lowest => column%layers, classes => size(tables%deposition))
      bed_tendency(:classes) = tables%deposition*concentration(:classes, lowest)
      do j = 1, tables%sediment%count
        i = tables%sediment%first + j - 1
        if (bed(i) <= 0.0_wp) cycle
        bed_tendency(i) = bed_tendency(i) - shapes%over_bottom(i, lowest) &
                          *erosion_flux(tables, j, column%forcing%bottom_stress)
      end do
      tendency(:, lowest) = tendency(:, lowest) - bed_tendency/column%thickness(lowest)
    end associate
  end subroutine add_bed_tendency
end module oilmix_bed
