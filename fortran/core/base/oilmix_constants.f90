!> The working precision, physical constants and size limits.
module oilmix_constants
  use, intrinsic :: iso_fortran_env, only: wp => real64
  implicit none
  private

  public :: wp

  real(wp), parameter, public :: pi = 3.141592653589793_wp
  real(wp), parameter, public :: gravity = 9.81_wp     !< [m s-2]
  real(wp), parameter, public :: von_karman = 0.4_wp   !< [1]

  !> Marks a real setting or forcing that the caller has not given.
  real(wp), parameter, public :: unset = -huge(1.0_wp)

  !> A layer this thin or thinner holds no water and takes no part [m].
  real(wp), parameter, public :: massless = 1.0e-14_wp

  !> The bins of "sea". The hottest kernels are called with this constant where it applies, so that
  !> the compiler makes a copy of each with its short loops unrolled. Both give the same bits.
  integer, parameter, public :: usual_bins = 8

  integer, parameter, public :: max_bins = 500             !< Droplet size bins
  integer, parameter, public :: max_particle_classes = 32  !< Of sediment, and of aggregates
  integer, parameter, public :: max_classes = 1024         !< That move
  integer, parameter, public :: max_layers = 100000
  !> Classes times layers of one column. It holds a thread's scratch space to about 300 MB.
  integer, parameter, public :: max_column_values = 5000000
end module oilmix_constants
