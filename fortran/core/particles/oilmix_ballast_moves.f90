!> Tables, built once, of how fast oil climbs its ladder by meeting flocs.
!>
!> A move takes oil one rung up at the rate gate * sum over flocs of (G shear + settling) * floc's
!> concentration. The bare bins' moves come first, and each move comes before the one that it feeds.
module oilmix_ballast_moves
  use oilmix_ballast_classes, only: ballast_classes
  use oilmix_configuration, only: aggregate_settings, water_properties
  use oilmix_constants, only: wp, pi
  use oilmix_state_layout, only: span, state_layout
  implicit none
  private

  public :: tabulate_moves

  !> A place counts the colliding bins and then the aggregate classes.
  type, public :: move_tables
    integer :: bare = 0, places = 0, moves = 0, flocs = 0
    type(span) :: droplets = span(), sediment = span(), trapped = span()
    integer, allocatable :: from(:)          !< (move) a place
    !> (2, move) places. A bin that lies between two groups is shared between them.
    integer, allocatable :: to(:, :)
    real(wp), allocatable :: upper_share(:)  !< (move) that goes to the second [1]
    real(wp), allocatable :: gain(:)         !< (move) mineral taken up per oil [1]
    real(wp), allocatable :: fragility(:)    !< (move) the gate is 1 - this * dissipation [s3 m-2]
    real(wp), allocatable :: shear(:, :)     !< (floc, move) [m3 kg-1]
    real(wp), allocatable :: settling(:, :)  !< (floc, move) [m3 kg-1 s-1]
    !> (class) gain times those, meaned over the flocs, and the fragility: for estimates
    real(wp), allocatable, dimension(:) :: shear_uptake, settling_uptake, class_fragility
    real(wp) :: unit = 0.0_wp                !< Of load [1]
    real(wp) :: inverse_viscosity = 0.0_wp   !< Kinematic [s m-2]
    real(wp) :: oil_threshold = 0.0_wp       !< Less oil in droplets takes no coat [kg m-3]
    logical :: fixed_sediment = .false.
  end type move_tables

contains

  pure subroutine tabulate_moves(settings, water, layout, classes, diameters, speeds, masses, &
                                 tables)
    type(aggregate_settings), intent(in) :: settings
    type(water_properties), intent(in) :: water
    type(state_layout), intent(in) :: layout
    type(ballast_classes), intent(in) :: classes
    real(wp), intent(in) :: diameters(:), speeds(:), masses(:)  !< (class) [m], [m s-1], [kg]
    type(move_tables), intent(out) :: tables

    real(wp) :: needed(layout%sediment%count)  ! Mineral for one droplet's move [kg]
    integer :: move, class

    tables%droplets = layout%droplets
    tables%sediment = layout%sediment
    tables%trapped = layout%trapped
    tables%flocs = layout%sediment%count
    tables%unit = classes%unit
    tables%inverse_viscosity = water%density/water%viscosity
    tables%oil_threshold = settings%oil_threshold
    tables%fixed_sediment = settings%fixed_sediment
    call link_rungs(classes, diameters, tables)
    tables%fragility = tables%fragility*tables%inverse_viscosity**3/settings%size_limit**4
    allocate (tables%shear(tables%flocs, tables%moves), tables%settling(tables%flocs, tables%moves))
    allocate (tables%shear_uptake(layout%particles), tables%settling_uptake(layout%particles), &
              tables%class_fragility(layout%particles), source=0.0_wp)
    associate (first => layout%sediment%first, last => layout%sediment%last)
      do move = 1, tables%moves
        class = tables%from(move)
        if (move <= tables%bare) then  ! A bare droplet needs a whole hit
          needed = max(tables%gain(move)*masses(class), masses(first:last))
        else
          needed = tables%gain(move)*classes%oil_masses(class - tables%bare)
          class = class - tables%bare + last
        end if
        tables%shear(:, move) = settings%collision_efficiency/needed*shear_volume( &
          diameters(class), diameters(first:last), settings%shear_kernel == "curvilinear")
        tables%settling(:, move) = settings%collision_efficiency/needed*settling_area( &
          diameters(class), diameters(first:last), settings%settling_kernel == "curvilinear") &
          *abs(speeds(class) - speeds(first:last))
        tables%shear_uptake(class) = tables%gain(move)*sum(tables%shear(:, move))/tables%flocs
        tables%settling_uptake(class) = tables%gain(move)*sum(tables%settling(:, move))/tables%flocs
        tables%class_fragility(class) = tables%fragility(move)
      end do
    end associate
  end subroutine tabulate_moves

  !> Where each move goes and what it gains. The fragility is left as the size reached, to the 4th.
  pure subroutine link_rungs(classes, bins, tables)
    type(ballast_classes), intent(in) :: classes
    real(wp), intent(in) :: bins(:)  !< [m]
    type(move_tables), intent(inout) :: tables

    real(wp) :: reached(classes%count), shares(2)
    integer :: move, i, ends(2)

    tables%bare = classes%colliding
    tables%places = tables%bare + classes%count
    tables%from = [[(i, i=1, tables%bare)], &
                   tables%bare + pack([(i, i=1, classes%count - 1)], &
                                      classes%bin(2:) == classes%bin(:classes%count - 1))]
    tables%moves = size(tables%from)
    allocate (tables%to(2, tables%moves), tables%upper_share(tables%moves), &
              tables%gain(tables%moves), tables%fragility(tables%moves))
    reached = merge(0.0_wp, classes%diameters**4, classes%is_coat)  ! Eddies do not strip a coat
    do move = 1, tables%moves
      shares = [1.0_wp, 0.0_wp]
      if (move <= tables%bare) then
        ends(1) = findloc(classes%bin, classes%bin(max(count(classes%bin <= move), 1)), dim=1)
        ends(2) = findloc(classes%bin >= move, .true., dim=1)
        if (ends(2) == 0) ends(2) = ends(1)
        if (ends(2) > ends(1)) then
          shares(2) = log(bins(move)/bins(classes%bin(ends(1)))) &
                      /log(bins(classes%bin(ends(2)))/bins(classes%bin(ends(1))))
          shares(1) = 1.0_wp - shares(2)
        end if
        tables%gain(move) = sum(shares*classes%loads(ends))
      else
        ends = tables%from(move) - tables%bare + 1
        tables%gain(move) = classes%loads(ends(1)) - classes%loads(ends(1) - 1)
      end if
      tables%to(:, move) = tables%bare + ends
      tables%upper_share(move) = shares(2)
      tables%fragility(move) = sum(shares*reached(ends))
    end do
  end subroutine link_rungs

  !> The water that a pair sweeps per unit strain (Penaloza-Gutierrez et al., eq. 15), or the part
  !> of it whose streamlines round the larger particle lead to contact [m3].
  elemental real(wp) function shear_volume(one, other, curvilinear) result(volume)
    real(wp), intent(in) :: one, other  !< Diameters [m]
    logical, intent(in) :: curvilinear

    real(wp) :: p

    volume = (one + other)**3/6.0_wp
    if (.not. curvilinear) return
    p = min(one, other)/max(one, other)
    volume = volume*p**2*(7.5_wp + p*(10.0_wp + p*(5.0_wp + p)))/(1.0_wp + p)**5
  end function shear_volume

  !> The cross-section for a pair that settle at different speeds [m2].
  elemental real(wp) function settling_area(one, other, curvilinear) result(area)
    real(wp), intent(in) :: one, other  !< Diameters [m]
    logical, intent(in) :: curvilinear

    area = merge(pi/8.0_wp*min(one, other)**2, pi/4.0_wp*(one + other)**2, curvilinear)
  end function settling_area
end module oilmix_ballast_moves
